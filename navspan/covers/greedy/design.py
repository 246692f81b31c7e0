"""What the designs for three hops and more are given, and what they give."""

from typing import NamedTuple

import numpy as np

from navspan.geometry.space import Space, distance
from navspan.support.arena import Arena
from navspan.support.arrays import Counts, Mask
from navspan.support.jit import helper
from navspan.support.limits import check_edges, one_of

ROUNDING = 1 + 1e-13  # at stretch 1, a point on the way must count as being on it


class Unservable(Exception):
    """A pair with no link needs more hops than this design uses, so another must serve it."""


class Overloaded(Exception):
    """No network was found within the cap."""


class Problem(NamedTuple):
    """What a design must meet. A pair is *served* by a path within the hops and its bound."""

    distances: Space  # a pair's bound is the stretch times this
    links: Space  # what a link weighs, and infinity where there can be none
    stretch: float
    hops: int
    relay: Mask  # a row for each class of relays, every one of which must serve every pair
    cap: int  # the most links at a point


#: For each class: the links by which a tree grows from each point, with their weights.
Design = list[Arena]


def check_links(degree: Counts, most: int, relay: Mask) -> None:
    """Refuse a network of more than `most` links. `relay` may have a row for each class."""
    links = degree.sum() // 2
    if links > most:
        all_relay = np.atleast_2d(relay).any(axis=0).all()
        advice = one_of({"raise --stretch": True, "allow more relays": not all_relay})
        check_edges(links, most, advice)


@helper
def bound_of(problem: Problem, u: int, v: int) -> float:
    """Return the greatest length that the pair's path may have."""
    return problem.stretch * ROUNDING * distance(problem.distances, u, v)
