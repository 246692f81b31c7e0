"""NumPy arrays, which hold points or distances unless an option says otherwise."""

import math
from io import BytesIO
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from navspan.loaders.context import LoadContext
from navspan.loaders.tables import kinds, matrix, records
from navspan.metrics import Metric, Points
from navspan.support.arrays import (
    Array,
)


def read(data: bytes, context: LoadContext) -> Metric:
    """The header is checked against the file's size first, as numpy would allocate on its word."""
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
    array = array[:, None] if array.ndim == 1 else array
    kind = kinds.stated_kind(context)
    if kind == "matrix" or (kind is None and matrix.holds_distances(context, array)):
        return matrix.matrix(context, array, None)
    if kind in (None, "points") and not (context.peek("columns") or context.peek("id")):
        with context.naming_errors():
            return Points(array)
    context.unit = "row"
    rows = ([int(x) if x % 1 == 0 else x for x in row] for row in array.tolist())
    return records.read(context, None, rows)
