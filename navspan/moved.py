"""Pickles name a class by its module, so a released module that has gone still has to import."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

#: Each module that a released pickle may name, and where its classes are now.
_MOVED = {
    "navspan.graphs.hubs": "navspan.hubs.lists",
    "navspan.metrics.labels": "navspan.hubs.lists",
    "navspan.spanner.index": "navspan.index.navigation",
    "navspan.spanner.wiring": "navspan.spanner.changes",
    "navspan.trees.ancestors": "navspan.graphs.ancestors",
}
_RENAMED = {"Index": "Navigation"}


class _ReleasedLabels:
    """Makes hub lists of the fields of a pickled `Labels`. Pickle needs a class for that."""

    def __new__(cls, *fields: Any) -> Any:
        return import_module("navspan.hubs.lists").hub_lists(*fields)


class _MovedModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # tools that scan sys.modules must not set off an import
            raise AttributeError(name)
        if name == "Labels":
            return _ReleasedLabels
        return getattr(import_module(_MOVED[self.__name__]), _RENAMED.get(name, name))


def forward_moved_modules() -> None:
    sys.modules.update({name: _MovedModule(name) for name in _MOVED})
