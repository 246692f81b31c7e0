"""The edges of a spanner or subgraph as a file for other tools."""

import os

from navspan.applications.subgraph import Subgraph
from navspan.errors import InputError, expect
from navspan.export.geojson import write_geojson, write_links, write_route
from navspan.export.graphml import write_graphml
from navspan.export.table import write_csv
from navspan.metrics import Graph
from navspan.spanner import Path, Spanner
from navspan.support.output import chosen_format, replacing

__all__ = ["write_edges"]

_WRITERS = {"csv": write_csv, "graphml": write_graphml, "geojson": write_geojson}


def write_edges(
    graph: Spanner | Subgraph, path: str | os.PathLike[str], format: str | None = None
) -> None:
    """Write the edges of a spanner or subgraph as a file, which appears whole or not at all.

    In GeoJSON, an expanded subgraph follows the shapes of a graph's links, and gives their names.

    Args:
        graph: a Spanner or a Subgraph.
        path: the file.
        format: "csv", "graphml" or "geojson". The default is the file's extension.

    Raises:
        InputError: if the file cannot be written, or the format cannot hold these points.

    Cost: linear in the edges.

    >>> write_edges(build(Points([0, 2], ids="ab")), "edges.csv")
    >>> load("edges.csv")
    <Graph of 2 points>
    """
    expect(graph, Spanner, Subgraph)
    write = _WRITERS[chosen_format(path, format, tuple(_WRITERS))]
    if write is write_geojson and isinstance(graph, Subgraph) and graph.expanded:
        write = write_links
    u, v, weight = graph.edges()
    columns = {"weight": weight, **(graph.steps() if isinstance(graph, Subgraph) else {})}
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        write(file, graph.metric, u, v, columns)


def write_path(spanner: Spanner, found: Path, path: str | os.PathLike[str]) -> None:
    """Write the edges of one path. One between places on links is written as its whole route."""
    if not any(found.parts):
        write_edges(Subgraph.from_paths(spanner, found), path)
        return
    if chosen_format(path, None, tuple(_WRITERS)) != "geojson":
        raise InputError(f"only GeoJSON can hold the parts of links, and {path} is not that")
    assert isinstance(spanner.metric, Graph)
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        write_route(file, spanner.metric, spanner.expand(found))
