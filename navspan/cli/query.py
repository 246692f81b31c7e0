"""`navspan path` and `navspan paths`."""

import dataclasses
import math
import warnings
from contextlib import suppress
from typing import Any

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
from navspan.cli.printing import arrows, csv_output, print_json, shown
from navspan.errors import NoPath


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
    from navspan.export.paths import write_paths
    from navspan.loaders import read_pairs

    spanner = store.open(name)
    u, v, _ = read_pairs(pairs, spanner.metric, **side_reading())
    if expand:
        result: Any = _walks(spanner, u.tolist(), v.tolist(), avoid)
        rows, lengths = _as_arrays(result, spanner.hops)
    else:
        rows, lengths = result = spanner.paths(u, v, spanner.metric.rows(avoid))
    if save is not None:
        store.save_subgraph(name, save, result, replace)
    if out is not None or not as_json:
        with csv_output(out) as file:
            write_paths(file, spanner.ids, u, v, rows, lengths)
    if as_json:
        ids = spanner.ids
        stops = ([ids[row] for row in way if row >= 0] for way in rows.tolist())
        found = zip(u.tolist(), v.tolist(), lengths.tolist(), stops, strict=True)
        print_json(
            [
                {"source": ids[a], "target": ids[b], "length": x, "ids": way}
                for a, b, x, way in found
            ]
        )


def _walks(
    spanner: "navspan.Spanner", u: list[int], v: list[int], avoid: tuple[str, ...]
) -> "list[navspan.Path | None]":
    from navspan.spanner.walks import expanded

    ends = [[spanner.ids[row] for row in rows] for rows in (u, v)]
    if not (avoid and spanner.metric.hides_points):
        paths = spanner.paths_between(ends[0], ends[1], avoid)
    else:  # the walks go round the dead, whichever relays the paths have
        with warnings.catch_warnings(action="ignore"):
            spanner.dead_rows(spanner.metric.rows(avoid), *spanner.metric.query_pairs(u, v))
        paths = [x and dataclasses.replace(x, avoided=avoid) for x in spanner.paths_between(*ends)]
    return expanded(spanner.metric, paths)


def _as_arrays(walks: "list[navspan.Path | None]", hops: int) -> tuple[Any, Any]:
    """In the form that `Spanner.paths` gives."""
    import numpy as np

    rows = np.full((len(walks), 1 + max([hops, *(walk.hops for walk in walks if walk)])), -1)
    for row, walk in zip(rows, walks, strict=True):
        if walk:
            row[: len(walk.rows)] = walk.rows
    return rows, np.array([walk.length if walk else math.inf for walk in walks])
