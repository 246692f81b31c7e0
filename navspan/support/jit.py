"""The one place that sets how numba compiles.

Numba takes a second to start, so it is imported only when a kernel first runs. The cache on disk,
the compiler of helpers and the intrinsics use private names of numba. If anything about them fails,
every kernel is compiled again by plain `njit`, which is slower and gives the same answers.
"""

import logging
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from typing import Any, ClassVar, TypeVar, cast

from navspan.errors import NavspanError, NavspanWarning

F = TypeVar("F", bound=Callable[..., Any])

_PLAIN = {"nogil": True, "error_model": "numpy"}
#: Without `_nrt`, compiled code allocates nothing and counts no references. Those atomic updates
#: would cost more than a whole query, make threads contend, and take long to compile.
_TUNED = _PLAIN | {"no_cfunc_wrapper": True, "_nrt": False}
_INLINED = {"no_cpython_wrapper": True, "forceinline": True}
_lock = threading.RLock()


def kernel(function: F) -> F:
    """Compile a function that Python calls, on first use, and cache it on disk if possible."""
    return cast(F, _Kernel(function))


def helper(function: F) -> F:
    """Compile a function into the kernels that call it."""
    return cast(F, _Helper(function))


def intrinsic(define: Callable[..., Any]) -> Callable[[F], F]:
    """Make a helper for which `define` gives a signature and faster code, as in numba."""
    return lambda function: cast(Any, _Intrinsic(function, define))


def interpreted(function: F) -> F:
    """Return a kernel as plain Python, for work that is over before numba would start."""
    return cast(Any, function).__wrapped__


def compiled(function: F, *example: Any) -> F:
    """Return a kernel's entry point for the types of `example`, which skips numba's dispatch.

    It is for calls that take under a microsecond, and accepts no other types.
    """
    function(*example)
    return cast(Any, function).dispatcher().compile(tuple(map(_numba().typeof, example)))


class _Helper:
    """A function that kernels call in its compiled form, and Python in its plain one."""

    tuned: ClassVar[bool] = True  # until numba's private names have failed
    made: ClassVar[list["_Helper"]] = []

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function
        self.found: Any = None  # the dispatcher, once it is made

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)

    def dispatcher(self) -> Any:
        """Return numba's object for the function, which is made on first use."""
        with _lock:
            if self.found is None:
                plain = _numba().njit(**_PLAIN)
                self.found = self._tuned() if _Helper.tuned else plain(self._function)
                self.made.append(self)
            return self.found

    def numba_type(self) -> Any:
        return _numba().typeof(self.dispatcher())

    def _tuned(self) -> Any:
        from navspan.support.helper_compiler import HelperDispatcher

        return HelperDispatcher(self._function, _TUNED | _INLINED)


class _Intrinsic(_Helper):
    def __init__(self, function: Callable[..., Any], define: Callable[..., Any]) -> None:
        super().__init__(function)
        self.__wrapped__ = define  # which the kernel cache watches

    def numba_type(self) -> Any:
        if not _Helper.tuned:
            return super().numba_type()
        from numba.core.registry import cpu_target

        defined = self.dispatcher()
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(defined)

    def _tuned(self) -> Any:
        return _numba().extending.intrinsic(self.__wrapped__)


class _Kernel(_Helper):
    """A function that Python calls in its compiled form."""

    def __call__(self, *arguments: Any) -> Any:
        """Run the kernel. If the tuned compiler fails on it, fall back to plain `njit`."""
        was_tuned = _Helper.tuned
        try:
            return (self.found or self.dispatcher())(*arguments)
        except (MemoryError, NavspanError):
            raise
        except Exception as error:
            if not was_tuned or (_Helper.tuned and self._compiles(arguments)):
                raise  # it came from elsewhere, as from a signal handler
            _fall_back(error)
        return self.dispatcher()(*arguments)

    def _compiles(self, arguments: tuple[Any, ...]) -> bool:
        with suppress(Exception):
            self.dispatcher().compile(tuple(map(_numba().typeof, arguments)))
            return True
        return False

    def _tuned(self) -> Any:
        from navspan.support.kernel_cache import KernelCache

        dispatcher = _numba().njit(**_TUNED)(self._function)
        try:
            cache = KernelCache(self._function, (_TUNED, _INLINED), _tell_of_compiling)
        except RuntimeError:  # there is no writable folder, so it stays in memory
            _tell_of_compiling()
        else:
            dispatcher._cache = cache  # noqa: SLF001 (numba has no public way to set a cache)
        return dispatcher


def _fall_back(error: Exception) -> None:
    """Switch every kernel and helper to plain `njit`, and warn once of the error."""
    with _lock:
        if not _Helper.tuned:
            return
        _Helper.tuned = False
        for each in _Helper.made:
            each.found = None
    first_line = str(error).strip().partition("\n")[0]
    cause = f"{type(error).__name__}: {first_line[:100]}"
    warnings.warn(
        f"numba {_numba().__version__} does not work as navspan expects ({cause}). The answers are "
        "the same, but each run compiles anew: upgrade navspan, or install an earlier numba",
        NavspanWarning,
        stacklevel=3,
    )


@cache
def _tell_of_compiling() -> None:
    logging.getLogger("navspan").info("Compiling for this machine, on first use only")


@cache
def _numba() -> Any:
    """Import numba, and teach it the type of a helper."""
    import numba
    import numba.extending

    if numba.config.DISABLE_JIT:
        raise NavspanError(
            "navspan's kernels must be compiled, and NUMBA_DISABLE_JIT forbids that: unset it"
        )
    numba.extending.typeof_impl.register(_Helper)(lambda value, context: value.numba_type())
    return numba
