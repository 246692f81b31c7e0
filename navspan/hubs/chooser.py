"""The quickest way to choose a pair's best common hub."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from navspan.geometry.space import Space
from navspan.hubs.colours import Colours, choose_by_colour, colour_table
from navspan.hubs.lists import NONE_BARRED, HubLists
from navspan.hubs.merging import choose_by_merge
from navspan.support.arrays import Indices, Rows, Weights, frozen
from navspan.support.limits import free_memory

#: choose(u, v, hub, length) writes each pair's best hub, unless `hub` is empty, and its length.
Choose = Callable[[Rows, Rows, Indices, Weights], None]

_MEMORY_SHARE = 0.3  # of what is free, for the colour table
_FEW_PAIRS = 200_000  # are merged sooner than the table's kernels are loaded
_ENTRIES_PER_PAIR = 8  # that are coloured in the time which the table saves on one pair


class Chooser:
    """Chooses by a merge or by the colour table, whichever is quicker for the pairs asked.

    Where the lists have no distances, those follow from the coordinates in `space`.
    """

    def __init__(self, lists: HubLists, space: Space) -> None:
        self._lists = lists
        self._space = space
        self._asked = 0  # pairs so far

    def for_batch(self, pairs: int, dead: Rows) -> Choose:
        """Return the function that chooses for so many more pairs, among hubs that are not dead.

        The colour table is built once the pairs so far would have paid for it.
        """
        if len(dead):
            barred = frozen(np.isin(self._lists.centre, dead))
            return partial(choose_by_merge, self._lists, self._space, barred)
        self._asked += pairs
        if (
            self._asked > max(_FEW_PAIRS, len(self._lists.hub) // _ENTRIES_PER_PAIR)
            and self.coloured
        ):
            return partial(self._by_colour, *self.coloured)
        return partial(choose_by_merge, self._lists, self._space, NONE_BARRED)

    @cached_property
    def coloured(self) -> tuple[Colours, HubLists | None] | None:
        return colour_table(self._lists, self._space, _MEMORY_SHARE * free_memory())

    def _by_colour(
        self, table: Colours, rest: HubLists | None, u: Rows, v: Rows, hub: Indices, length: Weights
    ) -> None:
        """Choose by the table, and merge the `rest`, which had no room. In a tie the lowest hub
        wins.
        """
        choose_by_colour(table, u, v, hub, length)
        if rest is not None:
            other_hub, other = np.empty_like(hub), np.empty_like(length)
            choose_by_merge(rest, self._space, NONE_BARRED, u, v, other_hub, other)
            if len(hub):
                tied = (other == length) & (other_hub >= 0) & (other_hub < hub)
                np.copyto(hub, other_hub, where=(other < length) | tied)
            np.minimum(length, other, out=length)
