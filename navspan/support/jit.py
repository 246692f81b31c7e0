"""The one place that sets how numba compiles.

Numba takes a second to start, so it is imported only when a kernel first runs.
"""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

#: Without `_nrt`, compiled code allocates nothing and counts no references. Those atomic updates
#: would cost more than a whole query, make threads contend, and take long to compile.
_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_INLINED = {"no_cpython_wrapper": True, "forceinline": True}
_lock = threading.Lock()


def kernel(function: F) -> F:
    """Compile a function that Python calls, on first use, and cache it on disk if possible."""
    return cast(F, _Kernel(function))


def helper(function: F) -> F:
    """Compile a function into the kernels that call it."""
    return cast(F, _Deferred(function))


def interpreted(function: F) -> F:
    """A kernel as plain Python, for work that is over before numba would have started."""
    return cast(Any, function).__wrapped__


def compiled(function: F) -> F:
    """A kernel without the deferring wrapper, for calls that take a microsecond."""
    return cast(Any, function).dispatcher()


class _Deferred:
    """Compiled code sees the compiled function, and Python the plain one."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function, self._dispatcher = function, None

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher()._numba_type_

    def dispatcher(self) -> Any:
        with _lock:
            if self._dispatcher is None:
                self._dispatcher = self._new_dispatcher()
            return self._dispatcher

    def _new_dispatcher(self) -> Any:
        from navspan.support.helper_compiler import HelperDispatcher

        return HelperDispatcher(self._function, _COMMON | _INLINED)


class _Kernel(_Deferred):
    def __call__(self, *arguments: Any) -> Any:
        return (self._dispatcher or self.dispatcher())(*arguments)

    def _new_dispatcher(self) -> Any:
        from navspan.support.kernel_cache import KernelCache

        dispatcher = _numba().njit(**_COMMON)(self._function)
        with suppress(RuntimeError):  # there is no writable folder, so it stays in memory
            cache = KernelCache(self._function, (_COMMON, _INLINED))
            dispatcher._cache = cache  # noqa: SLF001 (numba has no public way to set a cache)
        return dispatcher


@cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class Notice(event.Listener):
        """Say once why the first run is slow. Loading from the cache raises no such event."""

        given = False

        def on_start(self, started: Any) -> None:
            if not self.given and started.data["dispatcher"].__module__.startswith("navspan"):
                self.given = True
                logging.getLogger("navspan").info("Compiling for this machine, on first use only")

        def on_end(self, ended: Any) -> None:
            """Nothing is said at the end."""

    event.register("numba:compile", Notice())
    return numba
