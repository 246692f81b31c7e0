"""Paths between places on links, as CSV and JSON."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from navspan.export.paths import PathBlock, write_paths
from navspan.metrics import Graph, Metric
from navspan.spanner import Path
from navspan.spanner.trips import Trips

if TYPE_CHECKING:
    from navspan.loaders.places import Places


def with_places(path: Path, source: Any, target: Any, points: list[Any] | None = None) -> list[Any]:
    """Return a path's ids, or other `points` for them, between its ends that are no junctions."""
    points = path.ids if points is None else points
    if not path.parts:
        return points
    if not points:
        return [source, target]
    first, last = path.parts
    return [*([source] if first else []), *points, *([target] if last else [])]


def part_records(graph: Metric, path: Path) -> list[dict[str, Any] | None]:
    """Describe a path's parts by the ends of each one's link, and the shares from its source."""
    assert isinstance(graph, Graph)
    links = graph._own_links
    records: list[dict[str, Any] | None] = []
    for part in path.parts:
        if part is None:
            records.append(None)
            continue
        source, target = graph.ids[links.u[part.link]], graph.ids[links.v[part.link]]
        records.append({"source": source, "target": target, "begin": part.begin, "end": part.end})
    return records


class LinkPaths:
    """The paths of some trips. A place is called by its id, or else @ and its coordinates."""

    def __init__(self, trips: Trips, paths: list[Path | None], along: str | None) -> None:
        self._graph, self._paths = trips.spanner.metric, paths
        self._sources, self._targets = self._words(trips.sources), self._words(trips.targets)
        self._along = None if along is None else trips.pairs(along)

    def _words(self, places: "Places") -> list[Any]:
        if places.offsets is None:
            return [self._graph.ids[row] for row in places.rows.tolist()]
        at = places.at[:, ::-1] if self._graph.geographic else places.at
        return [f"@{first},{second}" for first, second in at.tolist()]

    def records(self) -> Iterator[dict[str, Any]]:
        for i, path in enumerate(self._paths):
            record = {
                "source": self._sources[i],
                "target": self._targets[i],
                "length": path.length if path else np.inf,
                "ids": path.ids if path else [],
                "parts": part_records(self._graph, path) if path else [],
            }
            yield record if self._along is None else record | {"along": float(self._along[i])}

    def write(self, file: TextIO) -> None:
        """Write a CSV row for each path, in which a part of a link counts as a hop."""
        u = len(self._graph) + np.arange(len(self._paths))  # the places follow the junctions
        v = u + len(u)
        ways = [
            path and Path([], path.length, with_places(path, a, b, path.rows))
            for path, a, b in zip(self._paths, u, v, strict=True)
        ]
        block = PathBlock.of(u, v, ways)._replace(along=self._along)
        names = [*self._graph.ids, *self._sources, *self._targets]
        write_paths(file, names, [block], block.rows.shape[1], self._along is not None)
