"""The one place that sets how numba compiles."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls, on first use, and cache it on disk if possible."""
    try:
        return cast(F, numba.njit(cache=True, **_COMMON)(function))
    except RuntimeError:  # numba found no writable folder
        return cast(F, numba.njit(**_COMMON)(function))


def helper(function: F) -> F:
    """Compile a function that only kernels may call, and that allocates nothing.

    It counts no references: those atomic updates would cost more than a whole query, and make
    threads contend for the arrays they share.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": True}
    return cast(F, numba.njit(**options, **_COMMON)(function))


class _Notice(event.Listener):
    """Say once why the first run is slow. Loading from the cache raises no such event."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].__module__.startswith("navspan"):
            self.given = True
            logging.getLogger("navspan").info("compiling for this machine; later runs skip this")

    def on_end(self, ended: Any) -> None:
        """Nothing is said at the end."""


event.register("numba:compile", _Notice())
