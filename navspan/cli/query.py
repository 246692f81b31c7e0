"""`navspan path` and `navspan paths`."""

import dataclasses
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import click

import navspan
from navspan.cli.options import (
    avoid_option,
    expand_option,
    json_option,
    out_option,
    save_options,
    side_options,
    side_reading,
    with_store,
)
from navspan.cli.places import place_of
from navspan.cli.printing import arrows, csv_output, print_json, print_json_list, shown
from navspan.errors import NoPath

if TYPE_CHECKING:
    from navspan.export.paths import PathBlock

_BLOCK_CELLS = 500_000


@click.command()
@click.argument("name")
@click.argument("a")
@click.argument("b")
@avoid_option
@expand_option
@click.option("--out", metavar="FILE", help="Write its edges as .csv, .graphml or .geojson.")
@save_options
@json_option
@with_store
def path(
    store: "navspan.Store",
    name: str,
    a: str,
    b: str,
    avoid: tuple[str, ...],
    expand: bool,
    out: str | None,
    save: str | None,
    replace: bool,
    as_json: bool,
) -> None:
    """Print the path between two ids, or places given as @LAT,LON or @X,Y.

    \b
        navspan path airports JFK SYD
    """
    spanner = store.open(name)
    stops = path_to_show(spanner, a, b, avoid, expand)
    found = spanner.expand(stops) if expand else stops
    if out is not None:
        navspan.write_edges(navspan.Subgraph.from_paths(spanner, found), out)
    if save is not None:
        store.save_subgraph(name, save, found, replace)
    if as_json:
        more = {"stops": stops.ids} if expand else {}
        print_json({"ids": found.ids, "length": found.length, "hops": stops.hops, **more})
        return
    unit = " km" if spanner.metric.kind == "places" else ""
    links = f" over {found.hops} links" if expand else ""
    click.echo(arrows(found.ids))
    click.echo(
        f"{stops.hops} hop{'s' * (stops.hops != 1)}{links}, length {shown(found.length)}{unit}"
    )


def path_to_show(
    spanner: "navspan.Spanner", a: str, b: str, avoid: tuple[str, ...], expand: bool
) -> "navspan.Path":
    """A walk round dead points needs neither the path's relays nor its promise."""
    ends = [spanner.ids[place_of(spanner.metric, word).rows[0]] for word in (a, b)]
    if not (expand and avoid and spanner.metric.hides_points):
        return spanner.path(ends[0], ends[1], avoid)
    with warnings.catch_warnings(action="ignore"), suppress(NoPath):
        return spanner.path(ends[0], ends[1], avoid)
    return dataclasses.replace(spanner.path(ends[0], ends[1]), avoided=avoid)


@click.command()
@click.argument("name")
@click.argument("pairs")
@side_options
@avoid_option
@expand_option
@out_option
@save_options
@json_option
@with_store
def paths(
    store: "navspan.Store",
    name: str,
    pairs: str,
    avoid: tuple[str, ...],
    expand: bool,
    out: str | None,
    save: str | None,
    replace: bool,
    as_json: bool,
) -> None:
    """Print, as CSV, the path for each pair of ids or places in a file.

    A pair with no path has the length inf, or null in JSON.
    """
    from navspan.export.paths import PathBlock, write_paths
    from navspan.loaders import read_pairs

    spanner = store.open(name)
    u, v, _ = read_pairs(pairs, spanner.metric, **side_reading())
    dead = spanner.metric.rows(avoid)
    if expand:
        spanner.metric.query_pairs(u, v)
        with warnings.catch_warnings(action="ignore" if spanner.metric.hides_points else None):
            spanner.dead_rows(dead, u, v)
        blocks: Any = partial(_walk_blocks, spanner, u, v, avoid)
    else:
        whole = spanner.paths(u, v, dead)
        blocks = partial(iter, [PathBlock(u, v, *whole)])
    if save is not None:
        store.save_subgraph(name, save, _walks(spanner, u, v, avoid) if expand else whole, replace)
    if out is not None or not as_json:
        with csv_output(out) as file:  # the header needs the longest walk, so they are found twice
            width = max([spanner.hops + 1, *(block.rows.shape[1] for block in blocks())])
            write_paths(file, spanner.ids, blocks(), width)
    if as_json:
        print_json_list(record for block in blocks() for record in block.records(spanner.ids))


def _walks(
    spanner: "navspan.Spanner", u: Any, v: Any, avoid: tuple[str, ...]
) -> "list[navspan.Path | None]":
    from navspan.spanner.walks import expanded

    ends = [[spanner.ids[row] for row in rows.tolist()] for rows in (u, v)]
    with warnings.catch_warnings(action="ignore"):  # they were given for all the pairs
        if not (avoid and spanner.metric.hides_points):
            return expanded(spanner.metric, spanner.paths_between(ends[0], ends[1], avoid))
    # The walks go round the dead, whichever relays the paths have.
    paths = [x and dataclasses.replace(x, avoided=avoid) for x in spanner.paths_between(*ends)]
    return expanded(spanner.metric, paths)


def _walk_blocks(
    spanner: "navspan.Spanner", u: Any, v: Any, avoid: tuple[str, ...]
) -> "Iterator[PathBlock]":
    """Each has about `_BLOCK_CELLS` rows of points, to judge by the one before."""
    from navspan.export.paths import PathBlock

    first, step = 0, 16
    while first < len(u):
        ends = u[first : first + step], v[first : first + step]
        yield (block := PathBlock.of(*ends, _walks(spanner, *ends, avoid)))
        first, step = first + step, min(4 * step, 1 + _BLOCK_CELLS // block.rows.shape[1])
