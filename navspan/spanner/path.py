"""The answer to one query."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from navspan.metrics.ids import Id
from navspan.metrics.own_links import LinkPart
from navspan.support.arrays import Rows
from navspan.support.notebooks import html_table


class _LateRows:
    """Lets a path make its list of rows on first use, which costs as much as finding a route."""

    __slots__ = ("_packed",)

    def _defer(self, rows: Rows) -> None:
        self._packed = rows
        delattr(self, "rows")

    if not TYPE_CHECKING:  # a type checker that saw this would accept any attribute

        def __getattr__(self, name: str) -> list[int]:
            if name != "rows":
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            self.rows = self._packed.tolist()
            return self.rows


@dataclass(slots=True)
class Path(_LateRows):
    """The answer to one query.

    Args:
        ids: the path's points in order.
        length: the sum of the weights of its edges.
        rows: the same points as rows.
        avoided: the ids that it was asked to avoid.
        stops: once it is expanded to the input's own links, the ends and relays that it had.
        parts: with `snap="link"`, the stretch of a link before its first point and that after its
            last, which `length` includes. Each is (link, begin, end), with two shares of the link's
            length, or None where the place is a junction. A path that stays on one link has no
            points, and only the first part.

    >>> path = build(Points([0, 7], ids="ab")).path("a", "b")
    >>> path.ids, path.hops, path.length
    (['a', 'b'], 1, 7.0)
    """

    ids: list[Id]
    length: float
    rows: list[int]
    avoided: tuple[Id, ...] = field(default=(), compare=False, repr=False)
    stops: tuple[Id, ...] = field(default=(), compare=False, repr=False)
    parts: tuple[LinkPart | None, ...] = field(default=(), repr=False)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Restore a pickle. One of an earlier release lacks some of the last three fields."""
        for name, value in {"avoided": (), "stops": (), "parts": (), **state[1]}.items():
            setattr(self, name, value)

    def _repr_html_(self) -> str:
        way = " → ".join(map(str, self.ids))
        return html_table({"path": way, "hops": self.hops, "length": self.length})

    @property
    def hops(self) -> int:
        """The number of its edges.

        >>> build(Points([0, 7])).path(0, 1).hops
        1
        """
        return max(len(self.ids) - 1, 0)

    @property
    def expanded(self) -> bool:
        """Whether its edges are the input's own links, and not the spanner's.

        >>> spanner = build(Graph([0], [1], [7]))
        >>> spanner.expand(spanner.path(0, 1)).expanded
        True
        """
        return bool(self.stops) or (bool(self.parts) and not self.ids)


def long_path(
    ids: list[Id], length: float, rows: Rows, avoided: tuple[Id, ...], stops: tuple[Id, ...]
) -> Path:
    """Return a Path whose `rows` stay an array until they are first read."""
    path = Path(ids, length, [], avoided, stops)
    path._defer(rows)  # noqa: SLF001
    return path
