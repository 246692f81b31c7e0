"""Processor instructions that numba has no word for. LLVM spells each out for any processor.

Each is a pair. The public function says in Python what is computed, and is used if numba's
internals fail. The private one before it returns the signature and an emitter of LLVM code.
"""

import math
from functools import reduce
from typing import Any

import numpy as np

from navspan.support.arrays import Array, Indices, Weights
from navspan.support.jit import intrinsic

LANES = 32


def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    from llvmlite import ir
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), byte)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [byte], kind)
        builder.call(hint, [address, word(0), word(3), word(1)])  # to read, to keep, data

    return types.void(array, types.intp), emit


@intrinsic(_prefetch)
def prefetch(array: Array, index: int | np.int64) -> None:
    """Hint that this element will be read soon. That is harmless at any index."""


def _equal_lanes(typing: Any, array: Any, first: Any, second: Any) -> Any:
    from llvmlite import ir
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.IntType(16), 32)
        a, b = (
            builder.load(builder.bitcast(builder.gep(data, [at]), vector.as_pointer()), align=2)
            for at in arguments[1:]
        )
        same, used = builder.icmp_unsigned("==", a, b), builder.icmp_unsigned("!=", a, vector(None))
        return builder.zext(
            builder.bitcast(builder.and_(same, used), ir.IntType(32)), ir.IntType(64)
        )

    return types.int64(array, types.intp, types.intp), emit


@intrinsic(_equal_lanes)
def equal_lanes(array: Indices, first: int, second: int) -> int:
    """Compare the LANES 16-bit elements from `first` on with those from `second` on.

    Bit i of the result is set if the two elements at offset i are equal and not 0.
    """
    bits = 0
    for i in range(LANES):
        if array[first + i] == array[second + i] != 0:
            bits |= 1 << i
    return bits


def _least_sum(typing: Any, array: Any, first: Any, second: Any, bits: Any) -> Any:
    """Emit `least_sum` as eight groups of eight lanes.

    A group without a set bit reads the first group again, and so touches no other memory.
    """
    from llvmlite import ir
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        byte, word, eight = ir.IntType(8), ir.IntType(64), ir.VectorType(ir.DoubleType(), 8)
        order, sums = ir.VectorType(ir.IntType(32), 8), []

        def lesser(x: Any, y: Any) -> Any:
            return builder.select(builder.fcmp_ordered("<", x, y), x, y)

        for lane in range(0, 64, 8):
            mask = builder.trunc(builder.lshr(arguments[3], word(lane)), byte)
            skip = builder.select(builder.icmp_unsigned("!=", mask, byte(0)), word(lane), word(0))
            places = (builder.gep(data, [builder.add(at, skip)]) for at in arguments[1:3])
            a, b = (builder.load(builder.bitcast(x, eight.as_pointer()), align=8) for x in places)
            mask = builder.bitcast(mask, ir.VectorType(ir.IntType(1), 8))
            sums.append(builder.select(mask, builder.fadd(a, b), eight([math.inf] * 8)))
        least, ties = reduce(lesser, sums), word(0)
        for step in 4, 2, 1:  # after these, every lane holds the least
            swapped = builder.shuffle_vector(least, least, order([i ^ step for i in range(8)]))
            least = lesser(least, swapped)
        for lane, some in zip(range(0, 64, 8), sums, strict=True):
            equal = builder.bitcast(builder.fcmp_ordered("==", some, least), byte)
            ties = builder.or_(ties, builder.shl(builder.zext(equal, word), word(lane)))
        found = builder.extract_element(least, word(0)), builder.and_(ties, arguments[3])
        return context.make_tuple(builder, signature.return_type, found)

    return types.Tuple([types.float64, types.int64])(array, *[types.int64] * 3), emit


@intrinsic(_least_sum)
def least_sum(array: Weights, first: int, second: int, bits: int) -> tuple[float, int]:
    """Return the least array[first + i] + array[second + i] over the set bits i.

    The second result has the bits that give this sum.

    The sum is infinite if no bit is set.
    """
    least, ties = math.inf, 0
    for i in range(64):
        if bits >> i & 1:
            total = array[first + i] + array[second + i]
            if total < least:
                least, ties = total, 0
            if total == least:
                ties |= 1 << i
    return least, ties


def _lowest_bit(typing: Any, bits: Any) -> Any:
    from llvmlite import ir
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


@intrinsic(_lowest_bit)
def lowest_bit(bits: int) -> int:
    """Return the index of the lowest set bit, or 64 if there is none."""
    index = 0
    while index < 64 and not bits >> index & 1:
        index += 1
    return index
