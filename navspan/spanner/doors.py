"""The junctions by which trips leave places on links, or arrive at them."""

from typing import Any, NamedTuple

import numpy as np

from navspan.metrics.streets import NONE, Spots, StreetMap
from navspan.support.arrays import Floats, Indices, Mask, Rows, Weights


class Doors(NamedTuple):
    """Two doors for each place, which are the ends of its street. Each array has a row a place.

    A door is shut against a one-way street. A place at a junction has that as its first door, and
    the second is shut.
    """

    spots: Spots
    row: Rows
    link: Indices  # that lies between the place and the door, or NONE
    portion: Floats  # of that link
    cost: Weights  # infinite if it is shut
    barred: Mask  # whether it is a zone, which a trip may only begin or end at

    def take(self, places: Indices | slice) -> "Doors":
        return Doors._make(column[places] for column in self)

    @property
    def passing_cost(self) -> Weights:
        """The cost of each door to a trip that goes on beyond it."""
        return np.where(self.barred, np.inf, self.cost)

    @property
    def is_free(self) -> Mask:
        """Whether each place lies on a street that costs nothing in both directions."""
        return (self.cost == 0).all(axis=1)

    def sums(self, values: Floats) -> Floats:
        """Return the part of a weight of the links that lies between each place and its doors."""
        return self.portion * values[self.link]


def doors_of(spots: Spots, streets: StreetMap, passable: Mask, leaving: bool) -> Doors:
    """Return the doors by which trips leave these spots, or else arrive at them."""
    street, share = spots["street"], spots["share"]
    inside = (street != NONE)[:, None]
    towards = streets.towards[street]
    link = np.where(inside, towards if leaving else towards[:, ::-1], NONE)
    row = np.where(inside, streets.ends[street], spots["row"][:, None])
    portion = np.where(inside, np.column_stack([share, 1 - share]), 0)
    is_open = np.where(inside, link != NONE, [True, False])
    cost = np.where(is_open, portion * streets.links.weight[link], np.inf)
    return Doors(spots, row, link, portion, cost, inside & ~passable[row])


class Neighbours:
    """Finds those of some targets that share a street with a place, or a zone as a door."""

    def __init__(self, targets: Doors, streets: int, passable: Mask) -> None:
        self.targets = targets
        self._streets, self._passable = streets, passable
        self._targets_at = self._incidence(targets).T.tocsr()

    def of(self, places: Doors) -> tuple[Indices, Indices]:
        """Return the place and the target of each pair of neighbours."""
        return (self._incidence(places) @ self._targets_at).nonzero()

    def _incidence(self, places: Doors) -> Any:
        """Return a sparse mask with a row a place, and a column for each street and junction."""
        from scipy.sparse import csr_array

        street = places.spots["street"]
        columns = np.column_stack([street, self._streets + places.row])
        touches = np.column_stack([street != NONE, ~self._passable[places.row]])
        cells = touches.nonzero()[0], columns[touches]
        shape = len(street), self._streets + len(self._passable)
        return csr_array((touches[touches], cells), shape)
