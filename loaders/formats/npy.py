"""NumPy arrays, which hold points or distances unless an option says otherwise."""

import math
from io import BytesIO
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from navspan.loaders.context import LoadContext
from navspan.loaders.evidence import CLOSE, PLAUSIBLE, Reading, decide
from navspan.loaders.tables import kinds, matrix, records
from navspan.loaders.tables.degrees import look_like_degrees
from navspan.metrics import Metric, Points
from navspan.support.arrays import (
    Array,
)


def read(data: bytes, context: LoadContext) -> Metric:
    """Read a .npy file. Its header is checked against its size before anything is allocated."""
    file = BytesIO(data)
    try:
        old = npy_format.read_magic(file) == (1, 0)
        header = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
        shape, fortran, dtype = header(file)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError):
        raise context.error("the header of this .npy file is damaged") from None
    if dtype.kind not in "iuf" or len(shape) not in (1, 2) or min(shape) < 0:
        raise context.error(f"expected real numbers in 1 or 2 dimensions, not {dtype} {shape}")
    context.check_points(max(shape))
    context.check_promise(math.prod(shape) * dtype.itemsize, len(data) - file.tell(), "bytes")
    context.facts.append(f"NumPy array of {dtype} {shape}")
    array = np.frombuffer(data, dtype, offset=file.tell())
    return from_array(array.reshape(shape, order="F" if fortran else "C"), context)


def from_array(array: Array, context: LoadContext) -> Metric:
    """Read an array as distances, as points, or as the table that the options describe."""
    array = array[:, None] if array.ndim == 1 else array
    kind = kinds.stated_kind(context)
    condensed = None
    if array.shape[1] == 1 and (array >= 0).all():
        condensed = matrix.from_condensed(array[:, 0])
    if kind is None:
        score = matrix.square_score(array.astype(float)) if condensed is None else PLAUSIBLE - CLOSE
        readings = [
            Reading("matrix", score, "distances", {"kind": "matrix"}),
            Reading("", PLAUSIBLE, "points", {"kind": "points"}),
        ]
        kind = decide(context, "the array's kind", readings)
    if kind == "matrix":
        return matrix.matrix(context, array if condensed is None else condensed, None)
    # An array of two to four columns may also be edges, or have ids or degrees in it.
    doubtful = not kind and 2 <= array.shape[1] <= 4 and np.isfinite(array).all()
    if kind in ("", "points") and not (context.peek("columns") or context.peek("id")):
        if doubtful and (note := _other_reading(array)):
            context.doubt(note, kind="points")
        with context.naming_errors():
            return Points(array)
    context.unit = "row"
    rows = ([int(x) if x % 1 == 0 else x for x in row] for row in array.tolist())
    return kinds.from_sheet(records.sheet(context, None, rows))


def _other_reading(array: Array) -> str | None:
    """Return a warning if the rows, which were taken for points, may mean something else."""
    whole = (array % 1 == 0).all(axis=0)
    if whole[:2].all() and np.intersect1d(array[:, 0], array[:, 1]).size and array.min() >= 0:
        return "took the rows for points (--kind points), and not for edges (--kind edges)"
    if whole[0] and not whole[1:].all() and len(np.unique(array[:, 0])) == len(array) > 1:
        return "took column 1 for a coordinate (--kind points), and not for the ids (--id 1)"
    if look_like_degrees(array.astype(float)):
        return (
            "took the rows for x and y in a plane (--kind points); for degrees give --lat and --lon"
        )
    return None
