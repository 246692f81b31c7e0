"""Lines that are given as well-known text (WKT) or as Shapely objects. Neither needs Shapely."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from navspan.support.arrays import Coordinates, Mask, Offsets, starts

_WKT = re.compile(
    r"\s*(?:SRID=\d+;)?(?:MULTI)?LINESTRING\s*(?:ZM|Z|M)?\s*(\(.*\))\s*", re.IGNORECASE | re.DOTALL
)
_PART = re.compile(r"\(([^()]*)\)")
_ABSENT = re.compile(r"|none|null|nan|na|[a-z ]*empty", re.IGNORECASE)
_NO_LINE: Coordinates = np.empty((0, 2))


class Polylines(NamedTuple):
    """Line i has the positions at[start[i] : start[i + 1]], which are two or more, or none."""

    start: Offsets
    at: Coordinates
    damaged: Mask  # the values that are neither a line nor absent


def is_wkt_line(text: str) -> bool:
    return _WKT.fullmatch(text) is not None


def read_lines(values: Sequence[Any]) -> Polylines:
    """Read a line from each value, without its heights."""
    lines = [_NO_LINE] * len(values)
    damaged = np.zeros(len(values), np.bool_)
    for i, value in enumerate(values):
        if not _is_absent(value):
            try:
                lines[i] = _chained(_parts(value))
            except ValueError:
                damaged[i] = True
    sizes = np.fromiter(map(len, lines), np.int64, len(lines))
    return Polylines(starts(sizes), np.concatenate([_NO_LINE, *lines]), damaged)


def _is_absent(value: Any) -> bool:
    if hasattr(value, "is_empty"):
        return bool(value.is_empty)
    return _ABSENT.fullmatch(str(value)) is not None


def _parts(value: Any) -> list[Coordinates]:
    """Return the positions of each part of a line, or raise ValueError."""
    if getattr(value, "geom_type", None) in ("LineString", "MultiLineString"):
        parts = [np.asarray(part.coords) for part in getattr(value, "geoms", [value])]
    elif isinstance(value, str) and (match := _WKT.fullmatch(value)):
        texts = _PART.findall(match[1])
        parts = [np.array([at.split() for at in text.split(",")], float) for text in texts]
    else:
        raise ValueError("no line")
    if not parts or any(part.ndim != 2 or min(part.shape) < 2 for part in parts):
        raise ValueError("too few positions")
    return [part[:, :2] for part in parts]


def _chained(parts: list[Coordinates]) -> Coordinates:
    """Join parts that meet end to end, in any order and direction, or raise ValueError."""
    line, rest = parts[0], parts[1:]
    while rest:
        line = _extended(line, rest)
    return line


def _extended(line: Coordinates, rest: list[Coordinates]) -> Coordinates:
    """Return the line with one more part, which is taken out of `rest`."""
    for i, drawn in enumerate(rest):
        for part in drawn, drawn[::-1]:
            if (part[0] == line[-1]).all():
                del rest[i]
                return np.concatenate([line, part[1:]])
            if (part[-1] == line[0]).all():
                del rest[i]
                return np.concatenate([part[:-1], line])
    raise ValueError("the parts do not meet")
