"""The *course* of a route: the parts of the user's own links that it takes, and their lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from navspan.geometry.distances import unit_vectors
from navspan.metrics.graph import Graph
from navspan.metrics.own_links import LinkPart
from navspan.support.arrays import Coordinates, Floats, Rows


def whole_links(graph: Graph, u: Rows, v: Rows) -> list[LinkPart]:
    """Return the link that each edge stands for, as a part that leads from u to v."""
    links = graph._links_between(u, v)
    is_against = graph._own_links.u[links] != u
    return [
        LinkPart(link, 1.0, 0.0) if against else LinkPart(link, 0.0, 1.0)
        for link, against in zip(links.tolist(), is_against.tolist(), strict=True)
    ]


def course_of(graph: Graph, walk: Sequence[int], ends: Sequence[LinkPart | None]) -> list[LinkPart]:
    """Return the course of a walk over these rows, with the `Path.parts` at its ends."""
    rows = np.array(walk, np.int32)
    first, last = ends or (None, None)
    parts = [first, *whole_links(graph, rows[:-1], rows[1:]), last]
    return [part for part in parts if part is not None]


def link_names(graph: Graph, course: Sequence[LinkPart]) -> list[Any]:
    """Return what the user calls each link. One without a name is called by its ends' ids."""
    links = graph._own_links
    if links.names is not None:
        return [links.names[part.link] for part in course]
    return [(graph.ids[links.u[part.link]], graph.ids[links.v[part.link]]) for part in course]


def second_sums(graph: Graph, course: Sequence[LinkPart]) -> Floats:
    """Return the sum of each second weight along a course."""
    shares = np.array([abs(part.end - part.begin) for part in course])
    return shares @ graph._own_links.also[[part.link for part in course]]


def line_of(graph: Graph, part: LinkPart) -> Coordinates:
    """Return the positions along a part, from its beginning to its end."""
    assert graph.coordinates is not None
    links, link = graph._own_links, part.link
    tail, head = graph.coordinates[[links.u[link], links.v[link]], :2]
    line = np.vstack([tail, links.bends[links.start[link] : links.start[link + 1]], head])
    low, high = sorted((part.begin, part.end))
    if (low, high) != (0, 1):
        line = _between(line, low, high, graph.geographic)
    return line[::-1] if part.end < part.begin else line


def _between(line: Coordinates, low: float, high: float, geographic: bool) -> Coordinates:
    """Cut out the piece of a line between two shares of its length on the ground."""
    x, y = line.T
    on_ground = unit_vectors(x, y) if geographic else line
    steps = np.linalg.norm(np.diff(on_ground, axis=0), axis=1)
    reached = np.concatenate([[0], np.cumsum(steps)])
    shares = reached / (reached[-1] or 1)
    kept = np.concatenate([[low], shares[(low < shares) & (shares < high)], [high]])
    if geographic:
        x = np.unwrap(x, period=360)  # so that a step over the antimeridian is a short one
    return np.column_stack([np.interp(kept, shares, x), np.interp(kept, shares, y)])
