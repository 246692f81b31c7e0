"""Conversion of callers' arrays to the few types that kernels are compiled for."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from navspan.errors import InputError

Rows = NDArray[np.integer[Any]]  # of points, in the order of their ids
Indices = NDArray[np.integer[Any]]  # into another array, such as vertices, cells or hubs
Offsets = NDArray[np.integer[Any]]  # where each of consecutive blocks starts, with the total last
Counts = NDArray[np.integer[Any]]
Weights = NDArray[np.floating[Any]]  # lengths and distances
DistanceTable = NDArray[np.floating[Any]]  # with a row for each source
Coordinates = NDArray[np.floating[Any]]  # with a row for each point
Floats = NDArray[np.floating[Any]]  # any other real numbers
Mask = NDArray[np.bool_]
Records = NDArray[Any]  # with named fields, which a dtype nearby declares
Array = NDArray[Any]  # where any type will do
Counters = Any  # see `counters`
Edges = tuple[Rows, Rows, Weights]

TEXT = np.dtypes.StringDType()

as_int64: Any = np.int64  # in a kernel: an unsigned index as a plain integer again


def counters(**initial: int) -> Counters:
    """Return a record of named integers, which a kernel can change in place."""
    record = np.dtype([(name, np.int64) for name in initial])
    return np.rec.array([tuple(initial.values())], record)[0]


def frozen(values: ArrayLike, dtype: DTypeLike | None = None) -> Array:
    """Return the values as a contiguous read-only array.

    That is the type of a mapped file, so one compiled kernel serves both.
    """
    view = np.ascontiguousarray(values, dtype).view()
    view.flags.writeable = False
    return view


def as_floats(values: ArrayLike, what: str) -> Floats:
    """Return a float64 copy, with NaN for each masked cell, or raise InputError."""
    try:
        if isinstance(values, np.ma.MaskedArray) and not np.iscomplexobj(values):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        elif hasattr(values, "notna"):  # of pandas, whose own missing value is no float
            values = np.where(values.notna(), np.asarray(values), np.nan)
        if np.iscomplexobj(values):
            raise TypeError("complex values")
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be a regular array of real numbers: {error}") from None


def as_integers(values: ArrayLike, what: str) -> Indices:
    """Return the values as a flat array of integers, or raise InputError."""
    array = np.atleast_1d(np.asarray(values))
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{what} must be a flat array of integers, not {array.dtype}{array.shape}")
    return array


def as_rows(values: ArrayLike, count: int, what: str = "rows") -> Rows:
    """Return the values as rows of `count` points, or raise InputError if any is out of range."""
    if type(values) is int and 0 <= values < count:  # a single query would mostly wait for the rest
        return frozen([values], np.int32)
    array = as_integers(values, what)
    if array.size and (array.min() < 0 or array.max() >= count):
        bad = array[(array < 0) | (array >= count)][0]
        raise InputError(f"{what}: row {bad} is out of range, since rows run from 0 to {count - 1}")
    return frozen(array, np.int32)


def as_pairs(u: ArrayLike, v: ArrayLike, count: int) -> tuple[Rows, Rows]:
    """Return two checked arrays of rows of one length. A single row is repeated to fit."""
    first, second = as_rows(u, count, "u"), as_rows(v, count, "v")
    if len(first) == len(second):
        return first, second
    if np.ndim(u) and np.ndim(v):
        raise InputError(f"u has {len(first)} rows but v has {len(second)}")
    first, second = np.broadcast_arrays(first, second)
    return frozen(first.copy()), frozen(second.copy())


def check_weights(weight: Weights, count: int) -> None:
    """Raise InputError unless there are `count` weights, finite and not negative."""
    if weight.shape != (count,):
        raise InputError(f"expected {count} weights, got an array of shape {weight.shape}")
    bad = np.flatnonzero(~np.isfinite(weight) | (weight < 0))
    if len(bad):
        raise InputError(f"weight {bad[0]} is {weight[bad[0]]}: it must be finite and not negative")
    with np.errstate(over="ignore"):
        if weight.sum() > 1e300:
            raise InputError("the weights add up to more than 1e300: scale them down")


def places(mask: Mask) -> Indices:
    """Return the indices at which the mask is set, as int32."""
    return np.flatnonzero(mask).astype(np.int32)


def starts(sizes: Counts) -> Offsets:
    """Return the offsets of consecutive blocks of these sizes, with the total last."""
    start = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=start[1:])
    return start


def owners(start: Offsets) -> Indices:
    """Return the block of each element, for blocks with these offsets."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def ranks_within(sizes: Counts) -> Counts:
    """Return each element's index in its block: sizes [2, 3] give [0, 1, 0, 1, 2]."""
    start = starts(sizes)
    return np.arange(start[-1]) - np.repeat(start[:-1], sizes)


def spans(first: Indices, sizes: Counts) -> Indices:
    """Concatenate the ranges that begin at `first[i]` and have `sizes[i]` numbers."""
    return (np.repeat(first, sizes) + ranks_within(sizes)).astype(first.dtype)


def pair_keys(u: Rows, v: Rows, directed: bool = False) -> Indices:
    """Pack each pair of rows into an int64, with the first row in the high 32 bits.

    Unless the pairs are `directed`, the lesser row is the first.
    """
    first, second = (u, v) if directed else (np.minimum(u, v), np.maximum(u, v))
    return first.astype(np.int64) << 32 | second


def pair_rows(keys: Indices) -> tuple[Rows, Rows]:
    """Unpack the two rows of each key that `pair_keys` made."""
    return (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)


def distinct_edges(u: Rows, v: Rows, weight: Weights, directed: bool = False) -> Edges:
    """Return each edge once, sorted, at its least weight, and as u < v unless `directed`.

    Loops are dropped.
    """
    proper = u != v
    key, weight = pair_keys(u[proper], v[proper], directed), weight[proper]
    order = np.argsort(key)
    key = key[order]
    first = np.flatnonzero(np.diff(key, prepend=-1))
    least = np.minimum.reduceat(weight[order], first) if len(first) else weight
    u, v = pair_rows(key[first])
    return u, v, least
