"""Lengths of time as clocks, spreadsheets, pandas and ISO 8601 write them."""

import re
from functools import reduce

_NUMBER = r"\d+(?:[.,]\d+)?"
_CLOCK = re.compile(r"(?:(\d+) days?,? +)?(\d+(?::[0-5]\d){1,2}(?:[.,]\d+)?)", re.ASCII)
_ISO = re.compile(
    rf"P(?:({_NUMBER})D)?(?:T(?:({_NUMBER})H)?(?:({_NUMBER})M)?(?:({_NUMBER})S)?)?", re.ASCII
)
_WORDS = re.compile(
    "".join(
        rf"(?:({_NUMBER}) ?(?:{unit}),? ?)?"
        for unit in ("d|days?", "h|hrs?|hours?", "m|mins?|minutes?", "s|secs?|seconds?")
    ),
    re.ASCII | re.IGNORECASE,
)
_SECONDS = 86_400, 3600, 60, 1


def seconds(cell: str) -> float | None:
    """Parse a duration into seconds, or return None if it is none.

    A clock of two parts counts in its last unit: 1:30 is 90, be they seconds or minutes.
    """
    if len(cell) > 60:
        return None
    if clock := _CLOCK.fullmatch(cell):
        parts = map(_value, clock[2].split(":"))
        return _value(clock[1]) * _SECONDS[0] + reduce(lambda total, x: 60 * total + x, parts)
    found = _ISO.fullmatch(cell) or _WORDS.fullmatch(cell)
    if not found or not any(found.groups()):
        return None
    return sum(_value(part) * size for part, size in zip(found.groups(), _SECONDS, strict=True))


def _value(text: str | None) -> float:
    return float((text or "0").replace(",", "."))
