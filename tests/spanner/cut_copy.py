"""The definition of a trip on links: a shortest path in a copy that is cut at the places."""

import math
from itertools import pairwise

import networkx as nx
import numpy as np
import shapely


class CutCopy:
    """`links` are (u, v, line, weight, toll) in a plane, and a place is a point or a vertex's id.

    Its node for a point is the vertex that the point's nearest line ends at, or else a new one.
    """

    def __init__(self, links, directed, places, zones=()):
        self.zones = set(zones)
        self.graph = nx.MultiDiGraph()
        self.graph.add_nodes_from(x for x in places if not isinstance(x, shapely.Point))
        cuts = [set() for _ in links]
        self.nodes = [self._node(place, links, cuts) for place in places]
        for (u, v, line, weight, toll), own in zip(links, cuts, strict=True):
            stops = [(0, u), *sorted((line.project(x, normalized=True), x) for x in own), (1, v)]
            for (begin, a), (end, b) in pairwise(stops):
                part = {"weight": (end - begin) * weight, "toll": (end - begin) * toll}
                self.graph.add_edge(a, b, **part)
                if not directed:
                    self.graph.add_edge(b, a, **part)

    @staticmethod
    def _node(place, links, cuts):
        if not isinstance(place, shapely.Point):
            return place
        u, v, line, *_ = links[np.argmin(shapely.distance(place, [x[2] for x in links]))]
        share = line.project(place, normalized=True)
        if min(share, 1 - share) < 1e-9:
            return u if share < 0.5 else v
        foot = line.interpolate(share, normalized=True)
        for (a, b, other, *_), own in zip(links, cuts, strict=True):
            if (a, b, other) in ((u, v, line), (v, u, line.reverse())):
                foot = next((x for x in own if x.distance(foot) < 1e-9), foot)
                own.add(foot)
        return foot

    def _from(self, source):
        """Return the copy without the arcs that leave a zone, unless that is the source."""
        if not self.zones:
            return self.graph
        shut = self.zones - {source}
        return nx.subgraph_view(self.graph, filter_edge=lambda a, b, key: a not in shut)

    def table(self, sources, targets):
        """Return the lengths between places, which are given by their positions."""
        rows = []
        for source in (self.nodes[i] for i in sources):
            found = nx.single_source_dijkstra_path_length(self._from(source), source)
            rows.append([found.get(self.nodes[j], math.inf) for j in targets])
        return np.array(rows, float)

    def tolls(self, i, j):
        """Return the least and the greatest toll of the shortest paths between two places."""
        source, target = self.nodes[i], self.nodes[j]
        graph = self._from(source)
        length = nx.single_source_dijkstra_path_length(graph, source)
        if target not in length:
            return math.inf, math.inf
        if source == target:
            return 0, 0
        tight = nx.MultiDiGraph(
            (a, b, arc)
            for a, b, arc in graph.edges(length, data=True)
            if length[a] + arc["weight"] <= length[b] + 1e-9
        )
        tight = tight.subgraph({target, *nx.ancestors(tight, target)})
        least, most = [], []
        for path in nx.all_simple_paths(nx.DiGraph(tight), source, target):
            steps = [[arc["toll"] for arc in tight[a][b].values()] for a, b in pairwise(path)]
            least.append(sum(map(min, steps)))
            most.append(sum(map(max, steps)))
        return min(least), max(most)
