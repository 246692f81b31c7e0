"""Numba's compiler for helpers, without the work that would be done twice.

Numba optimises each function and makes machine code for it, and then does so again in each of its
callers, and for each width of integer that they pass. A helper only ever runs inside a kernel.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class HelperDispatcher(CPUDispatcher):
    """All signed integers arrive as int64, in which numba would compute with them anyway."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, {}, {"nopython": True, **options}, _Compiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(_widened, args)), kws)


def _widened(kind: Any) -> Any:
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else types.unliteral(kind)


class _Compiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), self.state.func_id.func_name)
        return super().define_pipelines()


class _Library(JITCodeLibrary):
    """It stays plain LLVM code, until a kernel links it in and optimises the whole."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        """That is left to the kernel."""

    def _finalize_final_module(self) -> None:
        """Numba needs the module's variables in memory. LLVM skips the functions so marked."""
        whole, self._final_module = self._final_module, self._final_module.clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()
        self._final_module = whole
