"""Commands that compute a subgraph of the spanner: spt, mst, slt and sparsify."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

import navspan
from navspan.cli.options import (
    expand_option,
    json_option,
    save_options,
    side_options,
    side_reading,
    with_store,
)
from navspan.cli.printing import print_facts


def _reported(compute: Callable[..., "navspan.Subgraph"]) -> Callable[..., None]:
    """Give `compute` the opened spanner, and save, export and report what it returns."""

    @expand_option
    @save_options
    @click.option("--out", metavar="FILE", help="Write the edges as .csv, .graphml or .geojson.")
    @json_option
    @with_store
    @wraps(compute)
    def command(
        store: "navspan.Store",
        name: str,
        expand: bool,
        save: str | None,
        replace: bool,
        out: str | None,
        as_json: bool,
        **arguments: Any,
    ) -> None:
        if save is not None and not replace:  # before the work, and before any file is written
            store._check_subgraph_free(name, save)
        result = compute(store.open(name), **arguments)
        if expand:
            result = result.expand()
        if out is not None:
            navspan.write_edges(result, out)
        if save is not None:
            store.save_subgraph(name, save, result, replace)
        lightness = None if result.metric.directed else result.lightness
        print_facts({**result.info(), "lightness": lightness, "saved": save}, as_json)

    return command


@click.command()
@click.argument("name")
@click.argument("root")
@_reported
def spt(spanner: "navspan.Spanner", root: str) -> "navspan.Subgraph":
    """Compute a shortest-path tree, every depth within the stretch."""
    return navspan.shortest_path_tree(spanner, root)


@click.command()
@click.argument("name")
@_reported
def mst(spanner: "navspan.Spanner") -> "navspan.Subgraph":
    """Compute a spanning tree, within the stretch of the least weight."""
    return navspan.minimum_spanning_tree(spanner)


@click.command()
@click.argument("name")
@click.argument("root")
@click.option(
    "--alpha", default=2.0, show_default=True, help="Above 1; more is lighter but deeper."
)
@_reported
def slt(spanner: "navspan.Spanner", root: str, alpha: float) -> "navspan.Subgraph":
    """Compute a shallow-light tree: nearly an SPT and nearly an MST."""
    return navspan.shallow_light_tree(spanner, root, alpha)


@click.command()
@click.argument("name")
@click.argument("edges")
@side_options
@_reported
def sparsify(spanner: "navspan.Spanner", edges: str) -> "navspan.Subgraph":
    """Replace each edge in a file by its path in the spanner."""
    from navspan.loaders import read_pairs

    u, v, _ = read_pairs(edges, spanner.metric, **side_reading())
    return navspan.sparsify(spanner, u, v)
