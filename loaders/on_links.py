"""Places that are put on a graph's nearest links."""

from typing import Any

import numpy as np

from navspan.errors import InputError
from navspan.loaders.places import Places
from navspan.metrics import Graph, Metric
from navspan.metrics.placing import ON_LINKS
from navspan.metrics.streets import NONE, Spots, at_junctions
from navspan.support.arrays import frozen


class LinkPlaces(Places):
    """Places on links. The row of one between two junctions is that of the nearer."""

    spots: Spots

    def columns(self, graph: Metric) -> dict[str, list[Any]]:
        """Return the `source` and `target` of each place's link, and its `share` from the source.

        A junction is its own source and target.
        """
        assert isinstance(graph, Graph)
        streets = graph._link_placer.streets
        columns: dict[str, list[Any]] = {"source": [], "target": [], "share": []}
        for street, row, share in self.spots.tolist():
            u = v = row
            if street != NONE:
                link, share, _ = streets.part(streets.towards[street].max(), share, share)
                u, v = streets.links.u[link], streets.links.v[link]
            columns["source"].append(graph.ids[u])
            columns["target"].append(graph.ids[v])
            columns["share"].append(share)
        return columns


def on_links(
    places: Places, graph: Metric, connected: bool = True, named: bool = True
) -> LinkPlaces:
    """Snap to links the places that have no row yet. Warnings use their labels if `named`."""
    if not isinstance(graph, Graph):
        raise InputError(f"{ON_LINKS} needs a graph with coordinates, and this is no graph")
    placer = graph._link_placer
    spots, offsets = at_junctions(places.rows), None
    given = np.flatnonzero(places.rows < 0)
    if len(given):
        labels = [places.labels[i] for i in given.tolist()] if named else None
        offsets = np.zeros(len(spots))
        spots[given], offsets[given] = placer.spots(places.at[given], connected, labels)
    found = LinkPlaces(places.labels, frozen(spots["row"]), offsets, at=places.at)
    found.spots = spots
    return found
