"""Imports flow one way."""

import ast
import importlib
import pkgutil
from pathlib import Path

import navspan

ROOT = Path(__file__).parents[2]
LAYERS = [
    *(
        "errors",
        "moved",
        "support",
        "format",
        "graphs",
        "geometry",
        "hubs",
        "metrics",
        "loaders",
        "trees",
    ),
    *(
        "covers",
        "index",
        "spanner",
        "applications",
        "routing",
        "export",
        "plot",
        "cypher",
        "docker",
        "server",
        "stores",
        "cli",
    ),
]


def modules():
    inside = pkgutil.walk_packages(navspan.__path__, "navspan.")
    outside = pkgutil.walk_packages([str(ROOT / "loaders")], "navspan.loaders.")
    names = {module.name for module in (*inside, *outside)} - {"navspan.__main__"}
    return [importlib.import_module(name) for name in sorted(names | {"navspan.cypher"})]


def imported_layers(module):
    for node in ast.walk(ast.parse(Path(module.__file__).read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("navspan."):
            yield node.module.split(".")[1]


def test_a_layer_imports_only_from_those_before_it():
    upward = [
        (module.__name__, layer)
        for module in modules()
        for layer in imported_layers(module)
        if LAYERS.index(layer) > LAYERS.index(module.__name__.split(".")[1])
    ]
    assert upward == []
