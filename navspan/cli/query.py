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
    along_option,
    avoid_option,
    expand_option,
    json_option,
    out_option,
    save_options,
    side_options,
    side_reading,
    snap_option,
    with_store,
)
from navspan.cli.places import place_of, snapped, trips_of
from navspan.cli.printing import arrows, csv_output, print_json, print_json_list, shown
from navspan.errors import InputError, NoPath

if TYPE_CHECKING:
    from navspan.export.paths import PathBlock
    from navspan.index.along import Along
    from navspan.loaders.places import Places
    from navspan.spanner.trips import Trips

_BLOCK_CELLS = 500_000


@click.command()
@click.argument("name")
@click.argument("a")
@click.argument("b")
@avoid_option
@expand_option
@along_option
@snap_option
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
    along: str | None,
    snap: str,
    out: str | None,
    save: str | None,
    replace: bool,
    as_json: bool,
) -> None:
    """Print the path between two ids, or places given as @LAT,LON or @X,Y.

    \b
        navspan path airports JFK SYD
    """
    from navspan.export import write_path
    from navspan.export.link_paths import part_records, with_places
    from navspan.metrics.courses import course_of, link_names

    spanner = store.open(name)
    second = _second_weight(spanner, along, avoid, expand)
    if snap == "link":
        trip = trips_of(spanner, *(place_of(spanner.metric, word, snap) for word in (a, b)))
        (stops,) = trip.paths(avoid, expand=False)
        if stops is None:
            raise NoPath(f"no path leads from {a!r} to {b!r}")
    else:
        stops = path_to_show(spanner, a, b, avoid, expand)
    found = spanner.expand(stops) if expand else stops
    if out is not None:
        write_path(spanner, found, out)
    if save is not None:
        store.save_subgraph(name, save, found, replace)
    total = None
    if second is not None and snap == "link":
        total = float(trip.pairs(along)[0])
    elif second is not None:
        total = second.of_walk(spanner.expand(stops).rows)
    walk = with_places(found, a, b)
    hop_count = len(with_places(stops, a, b)) - 1
    if as_json:
        record = {"ids": found.ids, "length": found.length, "hops": hop_count}
        if expand:
            record["stops"] = stops.ids
        if expand and isinstance(graph := spanner.metric, navspan.Graph):
            record["links"] = link_names(graph, course_of(graph, found.rows, found.parts))
        if total is not None:
            record["along"] = total
        if found.parts:
            record["parts"] = part_records(spanner.metric, found)
        print_json(record)
        return
    unit = " km" if spanner.metric.kind == "places" else ""
    links = f" over {len(walk) - 1} links" if expand else ""
    click.echo(arrows(walk))
    hops = "1 hop" if hop_count == 1 else f"{hop_count} hops"
    click.echo(f"{hops}{links}, length {shown(found.length)}{unit}")
    if total is not None:
        click.echo(f"{shown(along)} {shown(total)}")


def _second_weight(
    spanner: "navspan.Spanner", along: str | None, avoid: tuple[str, ...], expand: bool
) -> "Along | None":
    if along is not None and avoid and not expand:
        raise InputError("--along with --avoid needs --expand, which goes round the dead points")
    return None if along is None else spanner._along(along)


def path_to_show(
    spanner: "navspan.Spanner", a: str, b: str, avoid: tuple[str, ...], expand: bool
) -> "navspan.Path":
    """Find the path between two ids or places.

    If it is to be expanded round dead points, its own relays may be dead, since the walk over the
    input's links does not need them.
    """
    trip = trips_of(spanner, place_of(spanner.metric, a), place_of(spanner.metric, b))
    ends = [spanner.ids[place.rows[0]] for place in (trip.sources, trip.targets)]
    if not (expand and avoid and spanner.metric._hides_points):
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
@along_option
@snap_option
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
    along: str | None,
    snap: str,
    out: str | None,
    save: str | None,
    replace: bool,
    as_json: bool,
) -> None:
    """Print, as CSV, the path for each pair of ids or places in a file.

    A pair with no path has the length inf, or null in JSON.
    """
    from navspan.export.paths import PathBlock, write_paths

    spanner = store.open(name)
    trips = trips_of(spanner, *_ends_in(pairs, spanner.metric, snap))
    if snap == "link":
        _print_link_paths(trips, avoid, expand, along, out, save, as_json)
        return
    u, v = spanner.metric._query_pairs(trips.sources.rows, trips.targets.rows)
    dead = spanner.metric.rows(avoid)
    second = _second_weight(spanner, along, avoid, expand)
    if expand:
        spanner._walks(u[:0], v[:0], dead)  # for its warning, which the blocks leave out
        blocks: Any = partial(_walk_blocks, spanner, u, v, dead, second)
    else:
        whole = spanner.paths(u, v, dead)
        totals = second.of_paths(whole[0]) if second else None
        blocks = partial(iter, [PathBlock(u, v, *whole, totals)])
    if save is not None:
        store.save_subgraph(name, save, spanner._walks(u, v, dead) if expand else whole, replace)
    if out is not None or not as_json:
        with csv_output(out) as file:  # the header needs the longest walk, so they are found twice
            width = max([spanner.hops + 1, *(block.rows.shape[1] for block in blocks())])
            write_paths(file, spanner.ids, blocks(), width, second is not None)
    if as_json:
        print_json_list(record for block in blocks() for record in block.records(spanner.ids))


def _ends_in(pairs: str, metric: "navspan.Metric", snap: str) -> "Iterator[Places]":
    """Yield the starts of the pairs in a file, and then their ends."""
    import numpy as np

    from navspan.loaders.pairs import read_ends
    from navspan.loaders.places import Places
    from navspan.loaders.sides import SideFile

    file = SideFile.at(pairs, **side_reading())
    for side in read_ends(file, metric, weighted=False)[:2]:
        if side.ndim == 1:
            places = Places([], side, None)
        else:
            places = Places([], np.full(len(side), -1), None, at=side)
        with file.context.naming_errors():
            places = snapped(metric, places, snap, connected=True, named=False)
        yield places


def _print_link_paths(
    trips: "Trips",
    avoid: tuple[str, ...],
    expand: bool,
    along: str | None,
    out: str | None,
    save: str | None,
    as_json: bool,
) -> None:
    from navspan.export.link_paths import LinkPaths
    from navspan.spanner.walks import NO_PARTS

    if save is not None:
        raise InputError(NO_PARTS)
    found = LinkPaths(trips, trips.paths(avoid, expand), along)
    if out is not None or not as_json:
        with csv_output(out) as file:
            found.write(file)
    if as_json:
        print_json_list(found.records())


def _walk_blocks(
    spanner: "navspan.Spanner", u: Any, v: Any, dead: Any, second: "Along | None"
) -> "Iterator[PathBlock]":
    """Yield the pairs' walks in blocks of about `_BLOCK_CELLS` points, judged by the last block."""
    from navspan.export.paths import PathBlock

    first, step = 0, 16
    while first < len(u):
        ends = u[first : first + step], v[first : first + step]
        with warnings.catch_warnings(action="ignore"):
            block = PathBlock.of(*ends, spanner._walks(*ends, dead))
        yield block._replace(along=second.of_padded_walks(block.rows) if second else None)
        first += step
        step = min(4 * step, 1 + _BLOCK_CELLS // block.rows.shape[1])
