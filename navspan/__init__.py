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
from navspan.moved import forward_moved_modules

if TYPE_CHECKING:
    from navspan.applications import (
        MaxFlows,
        MstRepair,
        MstVerifier,
        Report,
        Subgraph,
        TreeProduct,
        minimum_spanning_tree,
        shallow_light_tree,
        shortest_path_tree,
    )
    from navspan.applications.report import report
    from navspan.applications.sparsify import sparsify
    from navspan.export import write_edges
    from navspan.loaders import load
    from navspan.metrics import GeoPoints, Graph, Items, Matrix, Metric, Points, Tree
    from navspan.plot import draw, draw_reports
    from navspan.routing import Decision, Forwarding, Router, RoutingScheme
    from navspan.spanner import CheckReport, Explanation, Path, Spanner, build, check, explain
    from navspan.stores import Store, open_store

__version__ = "0.4.0"

forward_moved_modules()

__all__ = [
    "CheckReport",
    "Decision",
    "Explanation",
    "Forwarding",
    "GeoPoints",
    "Graph",
    "InputError",
    "Items",
    "LimitError",
    "Matrix",
    "MaxFlows",
    "Metric",
    "MstRepair",
    "MstVerifier",
    "NavspanError",
    "NavspanWarning",
    "NoPath",
    "Path",
    "Points",
    "Report",
    "Router",
    "RoutingScheme",
    "Spanner",
    "Store",
    "StoreError",
    "Subgraph",
    "Tree",
    "TreeProduct",
    "UnknownName",
    "build",
    "check",
    "draw",
    "draw_reports",
    "explain",
    "load",
    "minimum_spanning_tree",
    "open_store",
    "report",
    "shallow_light_tree",
    "shortest_path_tree",
    "sparsify",
    "write_edges",
]

# Names are imported on first use, so that `navspan --help` does not wait for numba.
_MODULES = {
    "applications": "report Report MaxFlows MstRepair MstVerifier Subgraph TreeProduct "
    "minimum_spanning_tree shallow_light_tree shortest_path_tree sparsify",
    "export": "write_edges",
    "loaders": "load",
    "plot": "draw_reports draw",
    "routing": "Decision Forwarding Router RoutingScheme",
    "stores": "Store open_store",
    "metrics": "GeoPoints Graph Items Matrix Metric Points Tree",
    "spanner": "explain Explanation CheckReport Path Spanner build check",
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            globals()[name] = getattr(import_module(f"navspan.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'navspan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
