"""Many lists of different lengths in two flat arrays."""

from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from navspan.support.arrays import Array, Offsets, starts


class Ragged:
    """A column with a list for each point. That of point p is values[start[p] : start[p + 1]]."""

    def __init__(self, start: Offsets, values: Array) -> None:
        self.start, self.values = start, values

    @classmethod
    def of(cls, lists: list[list[Any]], dtype: DTypeLike) -> "Ragged":
        start = starts(np.fromiter(map(len, lists), np.int64, len(lists)))
        return cls(start, np.fromiter(chain.from_iterable(lists), dtype, start[-1]))

    @classmethod
    def joined(cls, parts: list["Ragged"]) -> "Ragged":
        sizes = np.concatenate([np.diff(part.start) for part in parts])
        return cls(starts(sizes), np.concatenate([part.values for part in parts]))

    def __len__(self) -> int:
        return len(self.start) - 1

    def __getitem__(self, part: slice) -> "Ragged":
        start = self.start[part.start : part.stop + 1]
        return Ragged(start - start[0], self.values[start[0] : start[-1]])

    def tolist(self) -> list[list[Any] | None]:
        """Return the lists, with None for an empty one, so that a store can leave it out."""
        values = self.values.tolist()
        return [values[a:b] or None for a, b in pairwise(self.start.tolist())]
