"""The edges of a spanner or subgraph as a file for other tools."""

import os

from navspan.applications.subgraph import Subgraph
from navspan.errors import expect
from navspan.export.geojson import write_geojson
from navspan.export.graphml import write_graphml
from navspan.export.table import write_csv
from navspan.spanner import Spanner
from navspan.support.output import chosen_format, replacing

__all__ = ["write_edges"]

_WRITERS = {"csv": write_csv, "graphml": write_graphml, "geojson": write_geojson}


def write_edges(
    graph: Spanner | Subgraph, path: str | os.PathLike[str], format: str | None = None
) -> None:
    """Write the edges of a spanner or subgraph as a file, which appears whole or not at all.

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
    u, v, weight = graph.edges()
    columns = {"weight": weight, **(graph.steps() if isinstance(graph, Subgraph) else {})}
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        write(file, graph.metric, u, v, columns)
