"""What GraphML and GML share: vertices and edges that carry named attributes."""

import re
from dataclasses import dataclass, field

from navspan.geometry.crs import is_in_degrees
from navspan.loaders.context import LoadContext
from navspan.loaders.tables import edges, names
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.ids import is_unique
from navspan.loaders.tables.vertices import listed
from navspan.metrics import Graph

Element = tuple[int, dict[str, str]]  # a line number and attributes


@dataclass
class Attributed:
    """A vertex has the attribute `id`, and an edge has `source` and `target`."""

    nodes: list[Element] = field(default_factory=list)
    edges: list[Element] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    directed: bool = False

    def graph(self, context: LoadContext, label: str = "id") -> Graph:
        """The graph whose ids are the attribute `label`, unless --id names another."""
        nodes = Table.of_mappings(context, ["id"], self.nodes)
        links = Table.of_mappings(context, ["source", "target"], self.edges)
        globe = names.has_axes(nodes.header) and is_in_degrees(self.attributes.get("crs", ""))
        scores = {nodes.header.index(label): 7.0}
        if label == "id" and all(re.fullmatch(r"n?\d+", cell) for cell in nodes.column(0)[:100]):
            named = names.named(nodes.header, names.LABEL)  # igraph numbers its vertices afresh
            scores |= {column: 6 for column in named[:1] if is_unique(nodes, column)}
        ids = nodes.choose("id", "the ids", scores) or 0
        vertices = listed(nodes, 0, ids, "the file's nodes", globe=globe)
        return edges.graph(links, [0, 1], vertices, directed=self.directed)
