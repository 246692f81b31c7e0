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
    """Write "csv", "graphml" or "geojson", by default as the file's extension says."""
    expect(graph, Spanner, Subgraph)
    write = _WRITERS[chosen_format(path, format, tuple(_WRITERS))]
    u, v, weight = graph.edges()
    columns = {"weight": weight, **(graph.steps() if isinstance(graph, Subgraph) else {})}
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        write(file, graph.metric, u, v, columns)
