"""Each public name states its contract, and each other member of its class is declared."""

import ast
import doctest
import inspect
import re
from collections import defaultdict
from dataclasses import fields, is_dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

import inputs
import pytest

import navspan
from navspan.server import LocalServer

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PUBLIC = {name: getattr(navspan, name) for name in navspan.__all__} | {"LocalServer": LocalServer}
ERRORS = [name for name, x in PUBLIC.items() if inspect.isclass(x) and issubclass(x, Exception)]
CLASSES = {name: x for name, x in PUBLIC.items() if inspect.isclass(x) and name not in ERRORS}
PLAIN_DATA = "CheckReport", "Decision", "Explanation", "Path", "Report"
NOT_CONSTRUCTED = "Metric", "Spanner", "Store"
NEED_NEO4J = [
    f"Store.{name}"
    for name in ("cypher", "load_points", "load_graph", "load_query", "has_changed", "load_again")
]


def own_bases(kind):
    return [base for base in kind.__mro__ if base.__module__.startswith("navspan")]


def public_methods():
    """Return each method and property by its name, once, however many classes inherit it."""
    names = {}
    for name, kind in CLASSES.items():
        for key in {key for base in own_bases(kind) for key in vars(base)}:
            if key.startswith("_") and key != "__call__":
                continue
            member = inspect.getattr_static(kind, key)
            member = getattr(member, "__func__", member)
            if inspect.isfunction(member) or isinstance(member, property | cached_property):
                names.setdefault(member, f"{name}.{key}")
    return {name: member for member, name in names.items()}


METHODS = public_methods()
FUNCTIONS = {name: x for name, x in (PUBLIC | METHODS).items() if inspect.isfunction(x)}


def undescribed_arguments(function):
    lines = re.findall(r"^    ([\w, *]+):", inspect.getdoc(function) or "", re.M)
    described = {"self", "cls", *re.findall(r"\w+", " ".join(lines))}
    taken = [key for key in inspect.signature(function).parameters if key[0] != "_"]
    return [key for key in taken if key not in described]


def example_passes(name, **scope):
    text = inspect.getdoc((PUBLIC | METHODS)[name]) or ""
    example = doctest.DocTestParser().get_doctest(text, PUBLIC | scope, name, None, 0)
    result = doctest.DocTestRunner(verbose=False).run(example)
    return result.attempted > 0 and result.failed == 0


@pytest.mark.parametrize("name", ERRORS)
def test_an_error_is_described(name):
    assert PUBLIC[name].__doc__


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - ERRORS))
def test_a_contract_is_whole_and_its_example_runs(name, tmp_path, monkeypatch):
    text = inspect.getdoc(PUBLIC[name])
    assert name in PLAIN_DATA or ("\nRaises:\n" in text and "\nCost: " in text)
    if name not in NOT_CONSTRUCTED:
        assert undescribed_arguments(PUBLIC[name]) == []
    monkeypatch.chdir(tmp_path)
    assert example_passes(name)


@pytest.mark.parametrize("name", sorted(PUBLIC | METHODS))
def test_a_docstring_opens_with_a_summary(name):
    summary = (inspect.getdoc((PUBLIC | METHODS)[name]) or "").partition("\n\n")[0]
    assert summary.endswith(".")


@pytest.mark.parametrize("name", sorted(FUNCTIONS))
def test_the_arguments_and_the_result_are_described(name):
    function = FUNCTIONS[name]
    assert undescribed_arguments(function) == []
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert "\nReturns:" in inspect.getdoc(function)


@pytest.mark.parametrize("name", sorted(METHODS.keys() - NEED_NEO4J))
def test_the_example_of_a_method_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert example_passes(name)


def test_the_examples_that_need_neo4j_run(database, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    database.run(
        "CREATE (:City {name: 'mill', location: point({latitude: 52.0, longitude: 4.0})})"
        "-[:ROAD {km: 5}]->"
        "(:City {name: 'quay', location: point({latitude: 52.0, longitude: 4.05})})"
    )
    try:
        failed = [name for name in NEED_NEO4J if not example_passes(name, store=database.store)]
    finally:
        database.run("MATCH (city:City) WHERE city.name IN ['mill', 'quay'] DETACH DELETE city")
    assert failed == []


def offered_members(kind):
    """Return what an editor offers: the class's members, its fields, and what it sets on `self`."""
    members = {field.name for field in fields(kind)} if is_dataclass(kind) else set()
    for base in own_bases(kind):
        members |= {*vars(base), *inspect.get_annotations(base)}
        for node in ast.walk(ast.parse(inspect.getsource(base))):
            is_set = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
            if is_set and ast.unparse(node.value) == "self":
                members.add(node.attr)
    return members


def missing_from_the_reference(members):
    page = (DOCS / "api.md").read_text("utf-8")
    public = [key for key in members if not key.startswith("_")]
    return sorted(key for key in public if not re.search(rf"[`.]{key}[`(=]", page))


@pytest.mark.parametrize("name", sorted(CLASSES))
def test_each_member_of_a_class_is_in_the_reference(name):
    assert missing_from_the_reference(offered_members(CLASSES[name])) == []


def test_each_member_that_an_editor_offers_is_in_the_reference():
    metrics = [inputs.metric(x, 9) for x in ("uniform", "globe", "roads", "matrix", "path")]
    spanner = navspan.build(metrics[0])
    others = navspan.minimum_spanning_tree(spanner), navspan.RoutingScheme(spanner), navspan.Store
    members = {key for thing in (*metrics, spanner, *others) for key in dir(thing)}
    assert missing_from_the_reference(members) == []


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for folder in "navspan", "loaders", "cypher", "docker":
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.ClassDef):
                    homes[node.name.lstrip("_")].append(str(path.relative_to(ROOT)))
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_saving_and_updating_leave_a_spanner_as_it_was(tmp_path):
    spanner = navspan.build(inputs.points("uniform", 20), relays=range(10))
    spanner.note = "a program's own attribute"
    before = dict(vars(spanner))
    navspan.open_store(tmp_path).save("net", spanner)
    navspan.build(spanner.metric, like=spanner)
    caches = {key for key, x in vars(navspan.Spanner).items() if isinstance(x, cached_property)}
    assert vars(spanner).keys() - caches == before.keys() - caches
    assert [key for key, value in before.items() if vars(spanner)[key] is not value] == []


def test_a_folder_store_has_the_methods_that_need_neo4j(tmp_path):
    store = navspan.open_store(tmp_path)
    for call in (
        lambda: store.cypher("summary"),
        lambda: store.load_points("City", ["location"]),
        lambda: store.load_graph("ROAD"),
        lambda: store.load_query("RETURN 1"),
    ):
        with pytest.raises(navspan.InputError, match="needs a Neo4j URI"):
            call()


def test_the_version_has_one_source(cli):
    assert cli("--version").stdout.split()[-1] == navspan.__version__ == version("navspan")
