"""Commands on a tree's paths: along and verify-mst."""

import math

import click

import navspan
from navspan.cli.options import json_option, side_options, side_reading, subgraph_option, with_store
from navspan.cli.printing import print_facts, print_json, print_records
from navspan.errors import InputError


def _tree(store: "navspan.Store", name: str, subgraph: str | None) -> tuple["navspan.Tree", int]:
    """Return a stored tree, or a saved subgraph as a tree, with the spanner's hops."""
    spanner = store.open(name)
    if subgraph is not None:
        return store.open_subgraph(name, subgraph).as_tree(), spanner.hops
    if not isinstance(spanner.metric, navspan.Tree):
        raise InputError(f"{name!r} is not a tree: name a saved tree of it with --subgraph")
    return spanner.metric, spanner.hops


@click.command()
@click.argument("name")
@click.argument("a")
@click.argument("b")
@click.option("--op", type=click.Choice(["sum", "min", "max"]), default="sum", help="Default: sum.")
@subgraph_option
@json_option
@with_store
def along(
    store: "navspan.Store", name: str, a: str, b: str, op: str, subgraph: str | None, as_json: bool
) -> None:
    """Print the sum, least or greatest of the weights on a tree's path.

    \b
        navspan along airports JFK SYD --op max --subgraph mst
    """
    tree, hops = _tree(store, name, subgraph)
    print_facts(
        {"op": op, "value": navspan.TreeProduct(tree, tree.weight, op, hops)(a, b)}, as_json
    )


@click.command("verify-mst")
@click.argument("name")
@click.argument("edges")
@side_options
@subgraph_option
@json_option
@with_store
def verify_mst(
    store: "navspan.Store", name: str, edges: str, subgraph: str | None, as_json: bool
) -> None:
    """List the edges in a file that would lighten a tree. Exits with 1 if any would.

    With --subgraph, edges without weights weigh their distance in the spanner's metric.
    """
    from navspan.loaders import read_pairs

    tree, hops = _tree(store, name, subgraph)
    u, v, weight = read_pairs(edges, tree, weighted=True, **side_reading())
    if weight is None:
        if subgraph is None:
            raise InputError(f"{edges} needs a third column, of weights")
        weight = store.open(name).metric.distances(u, v)
    lighter = [
        {"source": tree.ids[u[i]], "target": tree.ids[v[i]], "weight": float(weight[i])}
        for i in navspan.MstVerifier(tree, hops).batch(u, v, weight).nonzero()[0]
    ]
    if as_json:
        print_json({"minimum": not lighter, "edges": len(u), "violations": lighter})
    else:
        verdict = "Not minimum" if lighter else "Minimum"
        click.echo(f"{verdict}: {len(lighter):,} of {len(u):,} edges would lighten the tree")
        print_records(lighter, ["source", "target", "weight"], as_json=False)
    if lighter:
        raise SystemExit(1)


@click.command()
@click.argument("name")
@click.argument("ids", nargs=-1, required=True)
@subgraph_option
@json_option
@with_store
def lca(
    store: "navspan.Store", name: str, ids: tuple[str, ...], subgraph: str | None, as_json: bool
) -> None:
    """Print the lowest common ancestor of two or more ids in a tree."""
    tree, _ = _tree(store, name, subgraph)
    found = tree.lca(ids)
    support = math.nan if tree.support is None else float(tree.support[tree.row(found)])
    print_facts({"lca": found, "support": None if math.isnan(support) else support}, as_json)
