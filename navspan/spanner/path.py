"""The answer to one query."""

from dataclasses import dataclass

from navspan.metrics.ids import Id


@dataclass(slots=True)
class Path:
    """The `ids` of a path's points in order, its `length`, and the same points as `rows`."""

    ids: list[Id]
    length: float
    rows: list[int]

    @property
    def hops(self) -> int:
        return len(self.rows) - 1
