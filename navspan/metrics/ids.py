"""The ids of a metric's points, and the way from an id to its row."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from navspan.errors import InputError, UnknownName
from navspan.support.arrays import TEXT, Array, frozen

Id = str | int
Place = Id | tuple[float, ...]  # an id, or coordinates that stand for the nearest point

_WHOLE_FLOAT = re.compile(r"-?(0|[1-9]\d*)(\.0+|(\.\d+)?[eE]\+\d\d)", re.ASCII)


def plain_id(text: str) -> str:
    """One spelling for those that mean the same: 3.0 is 3, and letters are composed."""
    if not text.isascii():
        return unicodedata.normalize("NFC", text)
    if ("." in text or "+" in text) and _WHOLE_FLOAT.fullmatch(text):
        value = Decimal(text)
        return str(int(value)) if value == int(value) else text
    return text


def checked_ids(ids: Iterable[Any] | None, count: int) -> Sequence[Id]:
    """Row numbers if there are no ids, integers if all are integers, and otherwise text."""
    if count == 0:
        raise InputError("there are no points")
    if ids is None:
        return range(count)
    given = ids.tolist() if isinstance(ids, np.ndarray) else list(ids)
    if len(given) != count:
        raise InputError(f"there are {count} points but {len(given)} ids")
    whole = all(issubclass(kind, Integral) and kind is not bool for kind in set(map(type, given)))
    kept: list[Any] = list(map(int if whole else str, given))
    if len(set(kept)) < count:
        repeated, times = Counter(kept).most_common(1)[0]
        raise InputError(f"the id {repeated!r} stands {times} times: ids must be unique")
    if not whole:
        try:
            "".join(kept).encode()
        except UnicodeEncodeError:
            raise InputError("an id holds a lone surrogate, so it is not text") from None
    return kept


def colliding(ids: Sequence[Id], aliases: Sequence[Id]) -> list[int]:
    """The rows whose alias is the id of another row."""
    row = {str(point): i for i, point in enumerate(ids)}
    return [i for i, alias in enumerate(aliases) if row.get(str(alias), i) != i]


def usable_aliases(ids: Sequence[Id], aliases: Sequence[Id] | None) -> Array | None:
    """Distinct texts of which none is another point's id, or None if they would add nothing.

    Where most collide, the rest go too: a program that asks by them should fail, and not be
    answered rightly now and then.
    """
    if aliases is None or 2 * len(lost := colliding(ids, aliases)) > len(ids):
        return None
    texts, own = list(map(str, aliases)), list(map(str, ids))
    for row in lost:
        texts[row] = ""
    return (
        frozen(texts, TEXT) if any(a and a != b for a, b in zip(texts, own, strict=True)) else None
    )


class RowFinder:
    """Finds rows by id, or else by alias. 7, 7.0 and "7" name the same point; "007" does not."""

    def __init__(self, ids: Sequence[Id], aliases: Array | None = None) -> None:
        self._ids, self._aliases = ids, aliases
        self._scans_left = 8  # a command asks for a few ids, and a scan costs less than a table

    @cached_property
    def _table(self) -> dict[Id, int]:
        return dict(zip(self._ids, range(len(self._ids)), strict=True))

    @cached_property
    def _by_plain_id(self) -> dict[str, int]:
        """-1 where several ids have the same plain spelling."""
        found: dict[str, int] = {}
        for row, point in enumerate(self._ids if isinstance(self._ids[0], str) else ()):
            key = plain_id(str(point))
            found[key] = -1 if key in found else row
        return found

    @cached_property
    def _by_alias(self) -> dict[str, int]:
        aliases = [] if self._aliases is None else self._aliases.tolist()
        exact = {alias: row for row, alias in enumerate(aliases) if alias}
        return {plain_id(alias): row for alias, row in exact.items()} | exact

    def row(self, point: Id) -> int:
        try:
            key = point if type(point) is type(self._ids[0]) else self._converted(point)
            if isinstance(self._ids, range):
                return self._ids.index(key)  # type: ignore[arg-type]
            if self._scans_left:
                self._scans_left -= 1
                return self._ids.index(key)
            return self._table[key]
        except (KeyError, ValueError):
            text, plain = str(point), plain_id(str(point))
            for table, key in (
                (self._by_alias, text),
                (self._by_plain_id, plain),
                (self._by_alias, plain),
            ):
                if (row := table.get(key, -1)) >= 0:
                    return row
            raise UnknownName(
                f"no point has the id {str(point)!r}; ids look like {self._ids[0]!r}"
            ) from None

    def _converted(self, point: Id) -> Id:
        if isinstance(self._ids[0], str):
            return str(point)
        text = plain_id(str(point))
        if str(int(text)) != text:
            raise KeyError(point)
        return int(text)
