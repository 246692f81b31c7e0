"""Sparse networks in which every pair of points has a short path of few hops."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from navspan.errors import (
    InputError,
    LimitError,
    NavspanError,
    NavspanWarning,
    NoPath,
    StoreError,
    UnknownName,
)

if TYPE_CHECKING:
    from navspan.loaders import load
    from navspan.metrics import GeoPoints, Graph, Matrix, Metric, Points, Tree
    from navspan.spanner import CheckReport, Path, Spanner, build, check

__version__ = "0.1.0"

__all__ = [
    "GeoPoints",
    "Graph",
    "InputError",
    "LimitError",
    "Matrix",
    "Metric",
    "NavspanError",
    "NavspanWarning",
    "NoPath",
    "Points",
    "StoreError",
    "Tree",
    "UnknownName",
    "load",
    "CheckReport",
    "Path",
    "Spanner",
    "build",
    "check",
]

# Names are imported on first use, so that `navspan --help` does not wait for numba.
_MODULES = {
    "loaders": "load",
    "metrics": "GeoPoints Graph Matrix Metric Points Tree",
    "spanner": "CheckReport Path Spanner build check",
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            globals()[name] = getattr(import_module(f"navspan.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'navspan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
