"""The answer to one query."""

from dataclasses import dataclass

from navspan.metrics.ids import Id


@dataclass(slots=True)
class Path:
    """The answer to one query.

    Args:
        ids: the path's points in order.
        length: the sum of the weights of its edges.
        rows: the same points as rows.

    >>> path = build(Points([0, 7], ids="ab")).path("a", "b")
    >>> path.ids, path.hops, path.length
    (['a', 'b'], 1, 7.0)
    """

    ids: list[Id]
    length: float
    rows: list[int]

    @property
    def hops(self) -> int:
        return len(self.rows) - 1
