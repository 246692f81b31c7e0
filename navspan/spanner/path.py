"""The answer to one query."""

from dataclasses import dataclass, field
from typing import Any

from navspan.metrics.ids import Id
from navspan.support.notebooks import html_table


@dataclass(slots=True)
class Path:
    """The answer to one query.

    Args:
        ids: the path's points in order.
        length: the sum of the weights of its edges.
        rows: the same points as rows.
        avoided: the ids that it was asked to avoid.
        stops: once it is expanded to the input's own links, the ends and relays that it had.

    >>> path = build(Points([0, 7], ids="ab")).path("a", "b")
    >>> path.ids, path.hops, path.length
    (['a', 'b'], 1, 7.0)
    """

    ids: list[Id]
    length: float
    rows: list[int]
    avoided: tuple[Id, ...] = field(default=(), compare=False, repr=False)
    stops: tuple[Id, ...] = field(default=(), compare=False, repr=False)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """A pickle of 0.1 lacks the last two fields."""
        for name, value in {"avoided": (), "stops": (), **state[1]}.items():
            setattr(self, name, value)

    def _repr_html_(self) -> str:
        way = " → ".join(map(str, self.ids))
        return html_table({"path": way, "hops": self.hops, "length": self.length})

    @property
    def hops(self) -> int:
        return len(self.rows) - 1

    @property
    def expanded(self) -> bool:
        """Whether its edges are the input's own links, and not the spanner's."""
        return bool(self.stops)
