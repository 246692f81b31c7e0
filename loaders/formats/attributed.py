"""What GraphML and GML share: vertices and edges that carry named attributes."""

from dataclasses import dataclass, field

from navspan.loaders.context import LoadContext
from navspan.loaders.tables import edges, names
from navspan.loaders.tables.columns import Table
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
        crs = self.attributes.get("crs", "").lower()  # as OSMnx writes it
        globe = names.has_axes(nodes.header) and (crs.endswith("epsg:4326") or "longlat" in crs)
        ids = nodes.chosen("id", [nodes.header.index(label)])
        vertices = edges.listed(nodes, 0, ids, "the file's nodes", globe=globe)
        weight = edges.weight_column(links, [0, 1])
        return edges.graph(links, [0, 1], weight, vertices, directed=self.directed)
