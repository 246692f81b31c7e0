"""Imports flow one way."""

import ast
import importlib
import pkgutil
import re
import sys
from pathlib import Path

import pytest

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


#: Names that tell the kind of an index or the shape of its cover, wherever they stand.
KINDS = {"Shape", "StarIndex", "RootedIndex", "NavigatedIndex"}
TELLING = {"rooted", "stars", "star_sides", "routes", "_routes", "deep", "has_sides"}
#: Attributes that other things have too. They count on an index, a navigation or a cover.
TELLING_ON_AN_INDEX = {"shape", "home", "lists", "chooser"}
#: The layers that can have an index in hand.
USERS = LAYERS[LAYERS.index("index") + 1 :]
#: It stores one call for each tree that is not in the navigator.
STORING = {("navspan.stores.neo4j.records", "deep")}


def is_an_index(node):
    return bool(re.search(r"(index|navigation|cover)$", ast.unparse(node)))


def questions_of_kind(source):
    """Yield the line and the name of each use of something that tells one index from another."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Name(id=name) | ast.Attribute(attr=name) if name in KINDS:
                yield node.lineno, name
            case ast.Attribute(attr=name) if name in TELLING:
                yield node.lineno, name
            case ast.Attribute(owner, name) if name in TELLING_ON_AN_INDEX and is_an_index(owner):
                yield node.lineno, name
            case ast.Compare(left=ast.Attribute(owner, "most_hops")) if is_an_index(owner):
                yield node.lineno, "most_hops"


def test_nothing_outside_the_index_asks_its_kind():
    asked = [
        (module.__name__, line, name)
        for module in modules()
        if module.__name__.split(".")[1] in USERS
        for line, name in questions_of_kind(Path(module.__file__).read_text("utf-8"))
        if (module.__name__, name) not in STORING
    ]
    assert asked == []


@pytest.mark.parametrize(
    "question",
    [
        "isinstance(spanner._index, StarIndex)",
        "spanner._index.shape == 0",
        "len(cover.home)",
        "x.routes or None",
        "index.most_hops <= 2",
    ],
)
def test_a_question_of_kind_is_noticed(question):
    assert len(list(questions_of_kind(question))) == 1


def test_a_router_needs_only_the_standard_library():
    waiting, foreign = ["navspan.routing.router"], set()
    for name in waiting:
        source = Path(importlib.import_module(name).__file__).read_text("utf-8")
        imported = set(re.findall(r"^ *(?:from|import) ([\w.]+)(?: import|$)", source, re.M))
        ours = {each for each in imported if each.startswith("navspan")}
        waiting += ours - set(waiting)
        foreign |= {each.split(".")[0] for each in imported - ours} - sys.stdlib_module_names
    assert "navspan.index.joining" in waiting
    assert foreign == set()
