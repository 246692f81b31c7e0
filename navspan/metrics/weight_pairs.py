"""Weights that have a column for each direction, such as `cost` and `reverse_cost`."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from navspan.metrics.attributes import DURATION, WEIGHT, Attributes, key, words

#: The marks by which the names of a weight and of its way back differ. "" is no mark at all.
MARKS = (
    *(("ab", "ba"), ("ft", "tf"), ("fw", "bw"), ("cost", "rcost")),
    *product(("forward", "fwd", ""), ("reverse", "rev", "backward", "bwd", "back")),
)
_UNITS = ("s", "sec", "min", "h", "m", "mi", "travel")
_MOST_COLUMNS = 200  # that are searched for pairs, since a wider table is no list of streets


class WeightPair(NamedTuple):
    """The columns of one weight. `back` is None if the same value holds both ways."""

    there: int
    back: int | None = None
    named_back: bool = False  # whether the user gave the name of `back`

    @property
    def columns(self) -> list[int]:
        return [self.there] if self.back is None else [self.there, self.back]


def pair_of(header: Sequence[str], column: int) -> WeightPair:
    """Find the other half of a weight that has a column for each way. Either half may be given."""
    # `key` drops a unit in brackets, so of two columns with one key, that of the same unit counts.
    unit = _bracketed(header[column])
    by_key: dict[str, int] = {}
    for i in sorted(range(len(header)), key=lambda i: _bracketed(header[i]) != unit):
        if key(header[i]):
            by_key.setdefault(key(header[i]), i)
    for there, back in MARKS:
        for other in _respelt(header[column], there, back):
            if other in by_key:
                return WeightPair(column, by_key[other])
        for other in _respelt(header[column], back, there):
            if other in by_key:
                return WeightPair(by_key[other], column, named_back=True)
    return WeightPair(column)


def _bracketed(name: str) -> tuple[str, ...]:
    """Return the words of a name from its first bracket on, which give its unit."""
    return words(name, brackets=True)[len(words(name)) :]


def _respelt(name: str, mark: str, other: str) -> Iterator[str]:
    """Yield the keys that a name has with its mark replaced by another.

    The mark may be at the start, at the end or a word inside. An empty one is at either end.
    """
    whole, parts = key(name), words(name)
    if whole and whole.startswith(mark):
        yield other + whole.removeprefix(mark)
    if whole and whole.endswith(mark):
        yield whole.removesuffix(mark) + other
    if mark in parts:
        yield "".join(other if part == mark else part for part in parts)


def first_pair(
    attributes: Attributes, column: int, option: str | None
) -> tuple[WeightPair, list[str]]:
    """Return the columns of the weight by which routes are chosen, and what to tell the user.

    `option` is the one that would make the graph directed, or None if it is. An undirected graph
    takes the column that was named for both ways, unless the pair is spelt as pgRouting's is.
    """
    header, cells, _ = attributes
    pair = pair_of(header, column)
    if pair.back is None or option is None:
        return pair, []
    if key(header[pair.back]) == "reverse" + key(header[column]):
        return pair, []
    if cells(pair.there) == cells(pair.back):
        return WeightPair(column), []
    other = header[pair.there if pair.named_back else pair.back]
    note = f"took {header[column]!r} for both ways, and left {other!r} unread ({option} reads both)"
    return WeightPair(column), [note]


def costs_in_use(
    header: Sequence[str], first: WeightPair | None, seconds: Sequence[WeightPair]
) -> list[WeightPair]:
    """Return the pairs among the weights whose signs close directions. A slope's sign does not."""
    costs = [pair for pair in seconds if _is_cost(header[pair.there])]
    if first is not None:
        costs.append(first)
    return [pair for pair in costs if pair.back is not None]


def general_costs(header: Sequence[str], first: WeightPair | None) -> WeightPair | None:
    """Return the table's own pair of costs, which closes directions even where it is not in use.

    That is pgRouting's `cost`. Beside a first weight that is no pair, it may also be a plain time
    or length. The time of a bicycle says nothing of where a car may go.
    """
    columns = [i for i, name in enumerate(header[:_MOST_COLUMNS]) if _is_cost(name)]
    pairs = [pair_of(header, i) for i in columns]
    for pair in pairs:
        if pair.back is None or pair.named_back:
            continue
        if key(header[pair.there]) == "cost":
            return pair
        is_pgrouting = "rev" in key(header[pair.back]) and "rev" not in key(header[pair.there])
        first_is_pair = first is not None and first.back is not None
        if not first_is_pair and (is_pgrouting or _is_plain(header[pair.there])):
            return pair
    return None


def _without_mark(name: str) -> set[str]:
    """Return the keys that a name such as ABTime may have without its mark of direction."""
    return {rest for mark, _ in MARKS for rest in _respelt(name, mark, "")}


def _is_cost(name: str) -> bool:
    """Whether it names a length or a time, which cannot be negative."""
    return not {*words(name), *_without_mark(name)}.isdisjoint([*WEIGHT, *DURATION])


def _is_plain(name: str) -> bool:
    """Whether it names a length or a time and its unit, and no vehicle, toll or delay."""
    plain = {*WEIGHT, *DURATION, *_UNITS, *(mark for mark, _ in MARKS)} - {"delay"}
    return set(words(name)) <= plain or not plain.isdisjoint(_without_mark(name))
