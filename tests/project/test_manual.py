"""The manual's examples run, and it names everything that exists."""

import doctest
import os
import re
import sys
from collections import Counter
from pathlib import Path

import airportsdata
import click
import pytest
from commands import output

import navspan
from navspan.cli import demo, main
from navspan.cypher import catalogue, statement, statement_names

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def blocks(text, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S))


def shell_examples_hold(text):
    steps = [
        step.partition("\n") for step in re.split(r"^\$ ", blocks(text, "console"), flags=re.M)
    ]
    script = "".join(f"{command}\nprintf '\\0'\n" for command, _, _ in steps)
    env = os.environ | {
        "PATH": os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    }
    printed = output("bash", "-e", "-c", script, env=env).split("\0")
    for (command, _, wanted), found in zip(steps, printed, strict=False):
        assert doctest.OutputChecker().check_output(wanted, found, doctest.ELLIPSIS), (
            command,
            found,
        )
    return len(steps) > 1


def python_examples_hold(text):
    test = doctest.DocTestParser().get_doctest(blocks(text, "pycon"), {}, "manual", None, 0)
    result = doctest.DocTestRunner().run(test)
    return result.attempted and not result.failed


@pytest.fixture
def tutorial(cli):
    Path("cities.csv").write_text(blocks(page("tutorial"), "csv"))
    return page("tutorial").split("## In Neo4j")


@pytest.mark.slow
def test_the_readme(cli):
    cli("demo", "--store", ".navspan")
    assert python_examples_hold((ROOT / "README.md").read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:dropping")
def test_the_readme_leads_to_the_three_trees(cli, database, monkeypatch):
    """The demo runs on the airports of one letter and those that it names, to save time."""
    query = blocks((ROOT / "README.md").read_text("utf-8"), "cypher")
    named = {*demo._FEW_AIRPORTS.split(), "SYD"}
    airports = {x: at for x, at in airportsdata.load("IATA").items() if x in named or x[0] == "Q"}
    monkeypatch.setattr(airportsdata, "load", lambda code: airports)
    try:
        told = cli("demo", "--store", database.uri).stdout
        kinds = database.run(f"CALL () {{{query}}} RETURN type(r) AS kind")
    finally:
        for saved in "demo-airports", "demo-mst", "demo-small":
            if saved in database.store:
                database.store.drop(saved)
    assert told.endswith(query)
    drawn = Counter(row["kind"] for row in kinds)
    assert drawn["NAV_PARENT"] == 15
    assert drawn["NAV_SUBCALL"] > 1
    assert drawn["NAV_SUBPART"] > 1


@pytest.mark.slow
def test_the_tutorial(tutorial):
    assert shell_examples_hold(tutorial[0]) and python_examples_hold(tutorial[0])


def test_the_tutorial_on_neo4j(tutorial, cli, own_server, monkeypatch):
    monkeypatch.setenv("NAVSPAN_DB_HOME", str(own_server.home.path))
    cli("load", "cities.csv")
    assert shell_examples_hold(tutorial[1])


@pytest.mark.slow
def test_the_relay_network(cli):
    Path("pings.csv").write_text(blocks(page("overlay"), "csv"))
    assert shell_examples_hold(page("overlay"))


@pytest.mark.slow
def test_the_guide_to_the_paper(cli):
    assert shell_examples_hold(page("paper"))


@pytest.mark.slow
def test_the_words(cli):
    assert shell_examples_hold(page("words"))
    assert python_examples_hold(page("words"))


def test_the_social_graph(cli, data):
    Path("github.csv.gz").symlink_to(data("graphs/github.csv.gz"))
    assert shell_examples_hold(page("social"))


def test_the_road_network(cli, data):
    Path("piedmont.graphml").symlink_to(data("graphs/piedmont.graphml"))
    assert shell_examples_hold(page("roads")) and python_examples_hold(page("roads"))
    assert "LineString" in Path("route.geojson").read_text()
    assert Path("roads.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["applications", "paper", "routing"])
def test_python_examples(name):
    assert python_examples_hold(page(name))


def commands(group=main, prefix="navspan"):
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from commands(command, f"{prefix} {name}")
        else:
            yield f"{prefix} {name}", command


def test_every_command_and_option_is_described():
    manual = "".join(map(page, ("cli", "formats", "server", "cypher", "overlay")))
    for line, command in commands():
        options = [each for each in command.params if isinstance(each, click.Option)]
        assert command.help and f"`{line}" in page("cli")
        assert all(option.help for option in options)
        assert [x.opts for x in options if not re.search(rf"{x.opts[0]}[ `]", manual)] == []


def test_every_public_name_is_in_the_reference():
    assert [name for name in navspan.__all__ if f"`{name}" not in page("api")] == []


def test_every_query_label_and_type_is_in_the_schema():
    written = "".join(statement(name) for name in statement_names() if name.startswith("write_"))
    names = {*catalogue(), *re.findall(r":(Nav\w+|NAV_\w+)", written)}
    assert [name for name in names if name not in page("cypher")] == []


def test_the_theorems_lead_to_files():
    rows = re.findall(r"^\| \d.*?\|(.*)\|(.*)\|$", page("paper"), re.M)
    assert len(rows) == 12
    for row in rows:
        for folder, cell in zip(("navspan", "tests"), row, strict=True):
            assert all((ROOT / folder / name).exists() for name in re.findall("`(.*?)`", cell))


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        found = path.parent / target if target else path
        assert found.exists()
        if anchor:
            text = found.read_text("utf-8").lower().replace(",", "")
            assert f"# {anchor.replace('-', ' ')}\n" in text


def with_integer_keys(text):
    """Give the junctions of the page numbers in place of their names."""
    for number, code in enumerate(["mill", "ford", "quay", "hill", "yard"], 101):
        text = re.sub(rf"""['"]?\b{code}\b['"]?""", str(number), text)
    return text


@pytest.mark.parametrize("keyed", [str, with_integer_keys], ids=["text", "integers"])
def test_the_how_to_for_cypher(cli, database, name, monkeypatch, keyed):
    monkeypatch.setenv("NEO4J_URI", database.uri)
    spanner = r"(?<=[=\"'])roads|(?<=name )roads|(?<=set )roads|(?<=name {11})roads"
    text = keyed(re.sub(spanner, name, page("router")))
    create, subquery, change = re.findall(r"^```cypher\n(.*?)^```", text, re.M | re.S)
    before, after = text.split("## Change a weight")
    made = database.run(f"{create} RETURN [x IN [a, b, c, d, e] | elementId(x)] AS nodes")[0]
    try:
        assert shell_examples_hold(before)
        exec(blocks(before, "python"), scope := {"driver": database.driver})
        assert scope["depot"].labels == {"Junction", "Depot"}
        assert scope["minutes"] == [5, 7]
        depots = [(str(row["depot"]), row["minutes"]) for row in database.run(subquery)]
        assert depots == [(keyed("yard"), 6), (keyed("quay"), 10)]
        database.run(change)
        assert shell_examples_hold(after)
    finally:
        database.run("MATCH (n) WHERE elementId(n) IN $nodes DETACH DELETE n", **made)
