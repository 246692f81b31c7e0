"""`navspan path` and `navspan paths`."""

import dataclasses
import warnings
from contextlib import suppress
from typing import Any

import click

import navspan
from navspan.cli.options import avoid_option, json_option, save_options, with_store
from navspan.cli.printing import arrows, print_csv, print_json, shown
from navspan.errors import NoPath
from navspan.support.output import replacing


@click.command()
@click.argument("name")
@click.argument("a")
@click.argument("b")
@avoid_option
@click.option("--expand", is_flag=True, help="Show the input's own links behind each hop.")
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
    save: str | None,
    replace: bool,
    as_json: bool,
) -> None:
    """Print the path between two ids.

    \b
        navspan path airports JFK SYD
    """
    spanner = store.open(name)
    stops = _stops(spanner, a, b, avoid) if expand else spanner.path(a, b, avoid)
    found = spanner.expand(stops) if expand else stops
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


def _stops(spanner: "navspan.Spanner", a: str, b: str, avoid: tuple[str, ...]) -> "navspan.Path":
    """The path to expand. A walk round dead points needs neither its relays nor its promise."""
    if not (avoid and spanner.metric.hides_points):
        return spanner.path(a, b, avoid)
    with warnings.catch_warnings(action="ignore"), suppress(NoPath):
        return spanner.path(a, b, avoid)
    return dataclasses.replace(spanner.path(a, b), avoided=avoid)


@click.command()
@click.argument("name")
@click.argument("pairs")
@avoid_option
@click.option("--out", metavar="FILE", help="Write the CSV here.")
@save_options
@json_option
@with_store
def paths(
    store: "navspan.Store",
    name: str,
    pairs: str,
    avoid: tuple[str, ...],
    out: str | None,
    save: str | None,
    replace: bool,
    as_json: bool,
) -> None:
    """Print, as CSV, the path for each pair of ids in a file.

    A pair with no path has the length inf, or null in JSON.
    """
    from navspan.loaders import read_pairs

    spanner = store.open(name)
    u, v, _ = read_pairs(pairs, spanner.metric)
    rows, lengths = spanner.paths(u, v, spanner.metric.rows(avoid))
    if save is not None:
        store.save_subgraph(name, save, rows, replace)
    ids = spanner.ids
    found = [
        (ids[a], ids[b], length, [ids[row] for row in stops if row >= 0])
        for a, b, length, stops in zip(*(x.tolist() for x in (u, v, lengths, rows)), strict=True)
    ]
    columns = ["source", "target", "length", "hops", *(f"via{i}" for i in range(1, spanner.hops))]
    table = (_padded(a, b, length, stops, spanner.hops) for a, b, length, stops in found)
    if out is not None:
        with replacing(out) as partial, partial.open("w", encoding="utf-8", newline="") as file:
            print_csv(columns, table, file)
    elif not as_json:
        print_csv(columns, table)
    if as_json:
        print_json(
            [dict(zip(("source", "target", "length", "ids"), x, strict=True)) for x in found]
        )


def _padded(a: Any, b: Any, length: float, stops: list[Any], hops: int) -> list[Any]:
    relays = stops[1:-1]
    blanks = [None] * (hops - 1 - len(relays))
    return [a, b, length, len(stops) - 1 if stops else None, *relays, *blanks]
