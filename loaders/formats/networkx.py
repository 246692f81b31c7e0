"""A NetworkX graph in memory, which is read as its GraphML is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from navspan.loaders.context import LoadContext
from navspan.loaders.formats.attributed import Attributed
from navspan.loaders.options import Options
from navspan.metrics import Metric
from navspan.metrics.attributes import as_text


@dataclass
class GraphContext(LoadContext):
    """Names a bad node or edge by its ids, since it has no line."""

    nodes: Sequence[Any] = ()
    edges: Sequence[Any] = ()  # numbered after the nodes

    @classmethod
    def of(cls, graph: Any, options: Options) -> "GraphContext":
        origin = "a NetworkX graph"
        nodes, edges = list(graph.nodes), list(graph.edges)
        return cls(origin, options, "node", facts=[origin], nodes=nodes, edges=edges)

    def position(self, line: int) -> str:
        if line <= len(self.nodes):
            return f"the node {self.nodes[line - 1]!r}"
        return f"the edge {self.edges[line - 1 - len(self.nodes)]!r}"


def read(graph: Any, context: GraphContext) -> Metric:
    found = Attributed(directed=graph.is_directed(), ids=context.nodes)
    found.attributes = _cells(graph.graph)
    node_default, edge_default = (graph.graph.get(x, {}) for x in ("node_default", "edge_default"))
    for number, (node, data) in enumerate(graph.nodes(data=True), 1):
        cells = _cells(_with_axes({**node_default, **data}))
        found.nodes.append((number, cells | {"id": str(node)}))
    for number, (u, v, data) in enumerate(graph.edges(data=True), len(graph) + 1):
        cells = _cells({**edge_default, **data})
        found.edges.append((number, cells | {"source": str(u), "target": str(v)}))
    if graph.is_multigraph():
        found.keys = list(context.edges)
    return found.graph(context)


def _cells(data: Mapping[Any, Any]) -> dict[str, str]:
    return {str(name): as_text(value).strip() for name, value in data.items() if value is not None}


def _with_axes(data: dict[Any, Any]) -> dict[Any, Any]:
    """Spell out NetworkX's `pos` as x, y and z, unless the node has those."""
    if not isinstance(data.get("pos"), tuple | list | np.ndarray):
        return data
    position = data.pop("pos")
    return dict(zip("xyz", position, strict=False)) | data
