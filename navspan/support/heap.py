"""A binary min-heap in two arrays. The caller keeps its size and makes sure of the room."""

from typing import NamedTuple

import numpy as np

from navspan.support.arrays import (
    Floats,
    Indices,
)
from navspan.support.jit import helper


class Heap(NamedTuple):
    key: Floats
    item: Indices


def new_heap(room: int) -> Heap:
    return Heap(np.empty(room + 1, np.float64), np.empty(room + 1, np.int32))


@helper
def heap_push(heap: Heap, size: int, key: float, item: int) -> int:
    """Add an item, and return the new size."""
    hole = size
    while hole > 0 and heap.key[(hole - 1) >> 1] > key:
        above = (hole - 1) >> 1
        heap.key[hole], heap.item[hole] = heap.key[above], heap.item[above]
        hole = above
    heap.key[hole], heap.item[hole] = key, item
    return size + 1


@helper
def heap_pop(heap: Heap, size: int) -> tuple[float, int, int]:
    """Remove the least item, and return its key, itself and the new size."""
    least, item = heap.key[0], heap.item[0]
    size -= 1
    hole, below = 0, 1
    while below < size:
        # The lesser child, without a branch: this is the inner loop of every search.
        below += heap.key[below + 1] < heap.key[below]
        if heap.key[below] >= heap.key[size]:
            break
        heap.key[hole], heap.item[hole] = heap.key[below], heap.item[below]
        hole, below = below, 2 * below + 1
    heap.key[hole], heap.item[hole] = heap.key[size], heap.item[size]
    return least, item, size
