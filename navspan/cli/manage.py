"""Commands on what is stored: list, info, check, drop, copy, export and plot."""

import json
from dataclasses import asdict
from typing import Any

import click

import navspan
from navspan.cli.load import read_as_before
from navspan.cli.options import (
    expand_option,
    json_option,
    layout_option,
    replace_option,
    subgraph_option,
    with_store,
)
from navspan.cli.printing import print_facts, print_json, print_records, print_weak_pairs, shown
from navspan.cli.query import path_to_show
from navspan.errors import InputError

_SHOWN = 5  # of the lost pairs, and of the points that joined or left


@click.command("list")
@click.argument("name", required=False)
@json_option
@with_store
def list_(store: "navspan.Store", name: str | None, as_json: bool) -> None:
    """List the spanners, or the saved subgraphs of one."""
    found = store.list() if name is None else store.subgraphs(name)
    keys = ["name", "metric", "kind", "points", "edges", "weight", "stretch", "hops", "faults"]
    print_records(found, [*keys, "cover", "parameters", "error"], as_json)
    if not found and not as_json:
        click.echo(f"No {'subgraphs' if name else 'spanners'} in {store.location}", err=True)


@click.command()
@click.argument("name")
@subgraph_option
@json_option
@with_store
def info(store: "navspan.Store", name: str, subgraph: str | None, as_json: bool) -> None:
    """Show a spanner's promise and size."""
    if subgraph is None:
        facts = {**store.info(name), "subgraphs": [each["name"] for each in store.subgraphs(name)]}
        if "max_degree" not in facts:  # 0.1 did not store it
            facts["max_degree"] = store.open(name).info()["max_degree"]
    else:
        facts = {"name": subgraph, **store.open_subgraph(name, subgraph).info()}
    print_facts(facts, as_json)


@click.command()
@click.argument("name")
@click.option("--pairs", type=int, help="Sample about this many pairs if there are more.")
@click.option("--all", "every", is_flag=True, help="Check every pair, however many.")
@click.option("--seed", default=0, show_default=True, help="For the sample.")
@click.option("--from", "database", metavar="URI", help="The Neo4j that has the spanner's data.")
@click.option("--against", metavar="FILE", help="Weigh the paths at the distances in this file.")
@click.option("--missing", help="With --against: the entry that means no link, if that is new.")
@json_option
@with_store
def check(
    store: "navspan.Store",
    name: str,
    pairs: int | None,
    every: bool,
    seed: int,
    database: str | None,
    against: str | None,
    missing: str | None,
    as_json: bool,
) -> None:
    """Verify a stored spanner from the definition. Exits with 1 on a breach.

    Each path must consist of spanner edges with true weights, within the hops and the stretch.
    A spanner of your own Neo4j data also fails if that data has changed since the build.
    With --against, it lists the pairs that have lost the promise at new distances.
    """
    if against is None and missing is not None:
        raise InputError("--missing needs --against")
    if against is not None and database is not None:
        raise InputError("--from has no meaning with --against")
    spanner = store.open(name, verify=True)
    options = {} if missing is None else {"missing": missing}
    metric = None if against is None else read_as_before(store, against, options, spanner)
    report = navspan.check(spanner, len(spanner) ** 2 if every else pairs, seed, metric)
    changed = _has_changed(store, spanner, database) if against is None else None
    if as_json:
        print_json({"ok": report.ok and not changed, **asdict(report), "data_changed": changed})
    else:
        click.echo(_verdict(spanner, report, bool(changed)))
        for breach in report.breaches:
            click.echo(breach)
        print_weak_pairs(spanner, report.weak_pairs)
        _show_losses(report)
        if changed:
            click.echo(
                "Your data has changed since the build: load it again, with --replace or --update"
            )
    if changed or not report.ok:
        raise SystemExit(1)


def _show_losses(report: "navspan.CheckReport") -> None:
    """Print the points that came and went, and the worst of the pairs that lost the promise."""
    for word, ids in ("Joined, with no paths yet", report.joined), ("Left", report.left):
        if ids:
            more = f" and {len(ids) - _SHOWN:,} more" if len(ids) > _SHOWN else ""
            click.echo(f"{word}: {shown(ids[:_SHOWN])}{more}")
    lost = report.lost
    if not lost:
        return
    subject = "1 pair has" if len(lost) == 1 else f"{len(lost):,} pairs have"
    click.echo(f"\n{subject} lost the promise. The worst, of all in --json:")
    columns = ["source", "target", "stretch", "length", "bound", "path"]
    if any(pair.dead for pair in lost[:_SHOWN]):
        columns.append("dead")
    print_records([asdict(pair) for pair in lost[:_SHOWN]], columns, as_json=False)
    if lost[0].reroutable is not None:
        count = sum(bool(pair.reroutable) for pair in lost)
        click.echo(f"Other paths over the same links would serve {count:,} of them.")


def _verdict(spanner: "navspan.Spanner", report: "navspan.CheckReport", changed: bool) -> str:
    """Say in one line how a check ended, what it covered, and the worst that it found."""
    if not report.ok:
        outcome = "BREACH"
    elif changed:
        outcome = "STALE"
    else:
        outcome = "OK"
    if report.sources == len(spanner.metric._required_rows()) - len(report.left):
        covered = f"all {report.pairs:,} pairs"
    else:
        covered = f"a sample of {report.pairs:,} pairs (all from {report.sources:,} random sources)"
    if report.faults_sampled:
        covered += f", with faults sampled on {report.fault_trials} paths"
    elif spanner.faults:
        covered += f", under any {spanner.faults} faults"
    if report.weak_pairs:
        covered += ", weak pairs by their own bounds"
    return (
        f"{outcome}: {covered}; "
        f"worst stretch {shown(report.worst_stretch)} of {shown(spanner.stretch)}, "
        f"most hops {report.most_hops} of {spanner.hops}"
    )


def _has_changed(
    store: "navspan.Store", spanner: "navspan.Spanner", database: str | None
) -> bool | None:
    """Whether the spanner's data in Neo4j has changed, or None if it was not compared.

    The user must name any other address than the store's, since it is sent their password.
    """
    if database is not None:
        with navspan.open_store(database) as other:
            return other.has_changed(spanner)
    if not spanner.metric._origin:
        return None
    location = json.loads(spanner.metric._origin)["location"]
    if location == store.location:
        return store.has_changed(spanner)
    click.echo(f"Not compared with its data, which was read from {location}: see --from", err=True)
    return None


@click.command()
@click.argument("name")
@click.option("--subgraph", metavar="S", help="Drop only this saved subgraph.")
@json_option
@with_store
def drop(store: "navspan.Store", name: str, subgraph: str | None, as_json: bool) -> None:
    """Delete a spanner with its subgraphs, or one subgraph."""
    if subgraph is None:
        store.drop(name)
    else:
        store.drop_subgraph(name, subgraph)
    print_facts({"dropped": subgraph or name}, as_json)


@click.command()
@click.argument("name")
@click.option("--to", required=True, metavar="STORE", help="The folder or Neo4j URI to copy into.")
@click.option("--name", "new_name", metavar="N", help="The copy's name. Default: the same.")
@layout_option
@replace_option
@json_option
@with_store
def copy(
    store: "navspan.Store",
    name: str,
    to: str,
    new_name: str | None,
    layout: str | None,
    replace: bool,
    as_json: bool,
) -> None:
    """Copy a spanner and its subgraphs to another store."""
    with navspan.open_store(to) as target:
        print_facts(store.copy(name, target, new_name, replace, layout=layout), as_json)


@click.command()
@click.argument("name")
@click.option("--out", required=True, metavar="FILE", help="A .csv, .graphml or .geojson file.")
@click.option("--format", type=click.Choice(["csv", "graphml", "geojson"]), help="If not that.")
@subgraph_option
@expand_option
@with_store
def export(
    store: "navspan.Store",
    name: str,
    out: str,
    format: str | None,
    subgraph: str | None,
    expand: bool,
) -> None:
    """Write the edges of a spanner to a file."""
    if subgraph is None:
        if expand:
            raise InputError("--expand needs a --subgraph: all of a spanner is all of its input")
        navspan.write_edges(store.open(name), out, format)
    else:
        saved = store.open_subgraph(name, subgraph)
        navspan.write_edges(saved.expand() if expand else saved, out, format)


def _tree_option(flag: str, help: str) -> Any:
    return click.option(flag, metavar="[T]", is_flag=False, flag_value="largest", help=help)


@click.command()
@click.argument("name")
@click.option("--out", required=True, metavar="FILE", help="A .png or .svg file.")
@click.option("--path", "ends", nargs=2, metavar="A B", help="Draw this path on top.")
@subgraph_option
@expand_option
@_tree_option("--tree", "Draw cover tree T instead; without T, the largest.")
@_tree_option("--recursion", "Draw its recursion tree instead.")
@_tree_option("--contracted", "Draw the contracted tree of its first call instead.")
@with_store
def plot(
    store: "navspan.Store",
    name: str,
    out: str,
    ends: tuple[str, str] | None,
    subgraph: str | None,
    expand: bool,
    **trees: str | None,
) -> None:
    """Draw a spanner, a saved subgraph, or a cover tree, recursion tree or contracted tree.

    \b
        navspan plot airports --path JFK SYD --out airports.png
    """
    spanner = store.open(name)
    path = path_to_show(spanner, *ends, (), expand) if ends else None
    saved = None if subgraph is None else store.open_subgraph(name, subgraph)
    if expand:
        if not (path or saved):
            raise InputError("--expand needs a --path or a --subgraph")
        if path:
            path = spanner.expand(path)
        if saved:
            saved = saved.expand()
    chosen: dict[str, Any] = {key: int(x) if x.isdecimal() else x for key, x in trees.items() if x}
    navspan.draw(spanner, out, path=path, subgraph=saved, **chosen)
