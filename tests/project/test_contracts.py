"""Each public name states its contract, and each other member of its class is declared."""

import doctest
import inspect
import re
from importlib.metadata import version
from pathlib import Path

import inputs
import pytest

import navspan
from navspan.server import LocalServer

DOCS = Path(__file__).parents[2] / "docs"
PUBLIC = {name: getattr(navspan, name) for name in navspan.__all__} | {"LocalServer": LocalServer}
ERRORS = [name for name, x in PUBLIC.items() if inspect.isclass(x) and issubclass(x, Exception)]
PLAIN_DATA = "CheckReport", "Decision", "Explanation", "Path", "Report"
NOT_CONSTRUCTED = "Metric", "Spanner", "Store"


@pytest.mark.parametrize("name", ERRORS)
def test_an_error_is_described(name):
    assert PUBLIC[name].__doc__


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - ERRORS))
def test_a_contract_is_whole_and_its_example_runs(name, tmp_path, monkeypatch):
    text = inspect.getdoc(PUBLIC[name])
    assert name in PLAIN_DATA or ("\nRaises:\n" in text and "\nCost: " in text)
    if name not in NOT_CONSTRUCTED:
        described = ", ".join(re.findall(r"^    ([\w, ]+):", text, re.M)).split(", ")
        taken = [key for key in inspect.signature(PUBLIC[name]).parameters if key[0] != "_"]
        assert [key for key in taken if key not in described] == []
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, dict(PUBLIC), name, None, 0)
    result = doctest.DocTestRunner().run(example)
    assert result.attempted and not result.failed


def test_each_member_that_an_editor_offers_is_in_the_reference():
    pages = (DOCS / "api.md").read_text("utf-8")
    metrics = [inputs.metric(x, 9) for x in ("uniform", "globe", "roads", "matrix", "path")]
    spanner = navspan.build(metrics[0])
    others = navspan.minimum_spanning_tree(spanner), navspan.RoutingScheme(spanner), navspan.Store
    members = {key for thing in (*metrics, spanner, *others) for key in dir(thing) if key[0] != "_"}
    assert sorted(key for key in members if not re.search(rf"[`.]{key}[`(=]", pages)) == []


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
