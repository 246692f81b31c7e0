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
    """Return one spelling for all that mean the same id: 3.0 is 3, and letters are composed."""
    if not text.isascii():
        return unicodedata.normalize("NFC", text)
    if ("." in text or "+" in text) and _WHOLE_FLOAT.fullmatch(text):
        value = Decimal(text)
        return str(int(value)) if value == int(value) else text
    return text


def checked_ids(ids: Iterable[Any] | None, count: int) -> Sequence[Id]:
    """Return distinct ids: row numbers for None, integers if all are such, and otherwise text."""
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
    """Return the rows whose alias is the id of another row."""
    row = {str(point): i for i, point in enumerate(ids)}
    return [i for i, alias in enumerate(aliases) if row.get(str(alias), i) != i]


def usable_aliases(ids: Sequence[Id], aliases: Sequence[Id] | None) -> Array | None:
    """Return the aliases as text, with "" for one that is another point's id.

    The result is None if they would add nothing. It is also None where most collide: a program
    that asks by them should fail, and not be answered rightly now and then.
    """
    if aliases is None:
        return None
    lost = colliding(ids, aliases)
    if 2 * len(lost) > len(ids):
        return None
    texts, own = list(map(str, aliases)), list(map(str, ids))
    for row in lost:
        texts[row] = ""
    if any(alias and alias != point for alias, point in zip(texts, own, strict=True)):
        return frozen(texts, TEXT)
    return None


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
        """The row of each text id by its plain spelling, or -1 where several have that spelling."""
        found: dict[str, int] = {}
        if not isinstance(self._ids[0], str):
            return found
        for row, point in enumerate(self._ids):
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
            return self._by_other_spelling(str(point))

    def _by_other_spelling(self, text: str) -> int:
        """Return the row of an alias, or else of an id or alias with the same plain spelling."""
        plain = plain_id(text)
        for table, key in (
            (self._by_alias, text),
            (self._by_plain_id, plain),
            (self._by_alias, plain),
        ):
            row = table.get(key, -1)
            if row >= 0:
                return row
        raise UnknownName(f"no point has the id {text!r}; ids look like {self._ids[0]!r}") from None

    def _converted(self, point: Id) -> Id:
        """Return an id as the type that the ids have, or raise KeyError or ValueError."""
        if isinstance(self._ids[0], str):
            return str(point)
        text = plain_id(str(point))
        if str(int(text)) != text:
            raise KeyError(point)
        return int(text)
