"""A hint to the processor, for compiled code: this element will be read soon."""

from functools import cache
from typing import Any


class _Prefetch:
    """`prefetch(array, index)` returns at once, and is harmless at any index."""

    @property
    def __wrapped__(self) -> Any:
        """The code that the kernel cache has to watch."""
        return _typed.__wrapped__

    def __call__(self, array: Any, index: Any) -> None:
        """In plain Python there is nothing to gain."""

    @property
    def _numba_type_(self) -> Any:
        return _typed()


@cache
def _typed() -> Any:
    from llvmlite import ir
    from numba import extending, types
    from numba.core.registry import cpu_target

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.bitcast(builder.gep(array.data, [arguments[1]]), byte)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [byte], kind)
        builder.call(hint, [address, word(0), word(3), word(1)])  # to read, to keep, data

    intrinsic = extending.intrinsic(lambda _, array, index: (types.void(array, types.intp), emit))
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(intrinsic)


prefetch = _Prefetch()
