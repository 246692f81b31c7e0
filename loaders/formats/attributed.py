"""What GraphML and GML share: vertices and edges that carry named attributes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from navspan.geometry.crs import is_in_degrees
from navspan.loaders.context import LoadContext
from navspan.loaders.tables import edges, names
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.ids import Naming, either
from navspan.loaders.tables.vertices import listed
from navspan.metrics import Metric
from navspan.metrics.listing import Source

Element = tuple[int, dict[str, str]]  # a line number and attributes


@dataclass
class Attributed:
    """The elements of a graph. A vertex has an `id`, and an edge a `source` and a `target`."""

    nodes: list[Element] = field(default_factory=list)
    edges: list[Element] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    directed: bool = False
    keys: list[Any] = field(default_factory=list)  # the edges' own ids, which are no attributes
    ids: Sequence[Any] | None = None  # the vertices' ids with their own types, if they have such

    def graph(self, context: LoadContext, label: str = "id") -> Metric:
        """Make the graph whose ids are the attribute `label`, unless --id names another."""
        nodes = TextTable.of_mappings(context, ["id"], self.nodes)
        links = TextTable.of_mappings(context, ["source", "target"], self.edges)
        context.crs = self.attributes.get("crs")
        globe = names.has_axes(nodes.header) and is_in_degrees(context.crs)
        vertices = listed(nodes, 0, _naming(nodes, label), "the file's nodes", globe=globe)
        if self.ids is not None and vertices.ids == vertices.keys:
            vertices = vertices._replace(ids=list(compress(self.ids, nodes.good.tolist())))
        source = Source.DIRECTED if self.directed else Source.UNDIRECTED
        return edges.graph(links, [0, 1], vertices, source, keys=self.keys)


def _naming(nodes: TextTable, label: str) -> Naming:
    """Choose the ids. Where they only number the vertices, a name becomes the alias."""
    if nodes.is_settled("id"):
        return Naming(nodes.settled("id") or 0)
    column = nodes.header.index(label)
    renumbered = all(re.fullmatch(r"n?\d+", cell) for cell in nodes.column(column)[:100])
    named = names.named(nodes.header, names.LABEL) if renumbered else []  # as igraph writes them
    return either(nodes, column, named[0] if named and label == "id" else column)
