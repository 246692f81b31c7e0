"""Processor instructions that numba has no word for. LLVM spells each out for any processor."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

LANES = 32


class _Intrinsic:
    """It is for compiled code alone. The function gives its signature and its code."""

    def __init__(self, define: Callable[..., Any]) -> None:
        self.__wrapped__ = define  # which the kernel cache watches

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"{self.__wrapped__.__name__} runs only inside a compiled kernel")

    @cached_property
    def _numba_type_(self) -> Any:
        from numba import extending
        from numba.core.registry import cpu_target

        intrinsic = extending.intrinsic(self.__wrapped__)
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(intrinsic)


@_Intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """A hint that this element will be read soon. It is harmless at any index."""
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


@_Intrinsic
def equal_lanes(typing: Any, array: Any, first: Any, second: Any) -> Any:
    """For LANES 16-bit elements from each place on: a bit for each that is equal and not 0."""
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


@_Intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """The index of the lowest set bit."""
    from llvmlite import ir
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit
