"""Commands on sets of places: table, nearest and snap."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

import navspan
from navspan.cli.options import (
    along_option,
    json_option,
    out_option,
    side_options,
    side_reading,
    snap_option,
    with_store,
)
from navspan.cli.printing import csv_output, print_csv, print_json_list, shown
from navspan.errors import InputError, UnknownName
from navspan.support.spreadsheet import cell, float_cells, write_cells

if TYPE_CHECKING:
    from navspan.loaders.places import Places
    from navspan.spanner.trips import Trips


def place_of(metric: "navspan.Metric", word: str, snap: str = "junction") -> "Places":
    """Find the place of an id or, after an @, of coordinates: LAT,LON for places, or else X,Y."""
    return _snap_and_tell(metric, _typed(metric, word), word, snap, connected=True)


def _typed(metric: "navspan.Metric", word: str) -> "Places":
    """Return the place that a word gives. One with coordinates is yet to be snapped."""
    import numpy as np

    from navspan.loaders.places import Places

    try:
        return Places([word], metric._located(word), None)
    except UnknownName:
        if not word.startswith("@"):
            raise
    try:
        given = np.array([word[1:].split(",")], float)
    except ValueError:
        raise InputError(f"{word!r} is no id, and no coordinates such as @52.52,13.40") from None
    if metric.geographic:
        given = given[:, ::-1]  # a metric has the longitude first
    return Places([word], np.array([-1]), None, at=given)


def _places(
    metric: "navspan.Metric",
    word: str | None,
    snap: str,
    connected: bool = True,
    distinct: bool = False,
) -> "Places":
    """Return the places in a file, or one place after an @, or by default all points."""
    from navspan.loaders.places import Places, read
    from navspan.loaders.sides import SideFile

    if word is None:
        rows = metric._required_rows()
        labels = [metric.ids[row] for row in rows.tolist()]
        places = Places(labels, metric._query_pairs(rows, rows)[0], None)
    elif word.startswith("@"):
        places = _typed(metric, word)
    else:
        file = SideFile.at(word, **side_reading())
        places = read(file, metric, connected, snap == "junction")
    return _snap_and_tell(
        metric, places.distinct() if distinct else places, word or "", snap, connected
    )


def snapped(
    metric: "navspan.Metric", places: "Places", snap: str, connected: bool, named: bool
) -> "Places":
    """Snap the places that have no row yet. Warnings use their labels if `named`."""
    from navspan.loaders.on_links import on_links
    from navspan.loaders.places import Places

    if snap == "link":
        return on_links(places, metric, connected, named)
    if (places.rows >= 0).all():
        return places
    found = metric._nearest_rows(places.at, metric.geographic, connected)
    return Places(places.labels, *found, at=places.at)


def _snap_and_tell(
    metric: "navspan.Metric", places: "Places", origin: str, snap: str, connected: bool
) -> "Places":
    """Snap places, and tell the user how far they are from their points or links."""
    places = snapped(metric, places, snap, connected, named=not origin.startswith("@"))
    if places.offsets is None:
        return places
    worst = int(places.offsets.argmax())
    unit = " km" if metric.geographic else ""
    off = f"{places.offsets[worst]:.3g}{unit}"
    if len(places.rows) == 1:
        point = shown(metric.ids[places.rows[0]])
        where = f"a link at {point}" if snap == "link" else point
        click.echo(f"Snapped {origin} to {where}, {off} away", err=True)
    else:
        own = "link" if snap == "link" else "point"
        farthest = f"the farthest is {shown(places.labels[worst])}, {off} from its {own}"
        click.echo(f"Snapped {len(places.rows):,} places of {origin}; {farthest}", err=True)
    return places


def trips_of(spanner: "navspan.Spanner", u: "Places", v: "Places") -> "Trips":
    """Return the trips between snapped places, and warn if some share a junction."""
    from navspan.loaders.on_links import LinkPlaces
    from navspan.spanner.link_trips import LinkTrips
    from navspan.spanner.trips import Trips, warn_of_shared_junctions

    if isinstance(u, LinkPlaces) and isinstance(v, LinkPlaces):
        return LinkTrips(spanner, u, v)
    warn_of_shared_junctions(spanner.metric, (u.rows, u.at), (v.rows, v.at))
    return Trips(spanner, u, v)


def _opened(store: "navspan.Store", name: str) -> "navspan.Spanner":
    """Open a spanner, and tell the user if its lengths are not exact."""
    spanner = store.open(name)
    if spanner.stretch > 1:
        bound = f"up to {spanner.stretch:g} times the true distances"
        click.echo(f"Lengths are those of the spanner's paths, which are {bound}", err=True)
    return spanner


_sources = click.option(
    "--from", "sources", metavar="FILE", help="Ids or coordinates. Default: all points."
)


@click.command()
@click.argument("name")
@_sources
@click.option(
    "--to", "targets", metavar="FILE", help="The same for the targets. Default: the sources."
)
@along_option
@snap_option
@side_options
@out_option
@with_store
def table(
    store: "navspan.Store",
    name: str,
    sources: str | None,
    targets: str | None,
    along: str | None,
    snap: str,
    out: str | None,
) -> None:
    """Print, as CSV, the length from each source to each target. It is inf where there is no path.

    \b
        navspan table roads --from homes.csv --to shops.csv --out lengths.csv
    """
    spanner = _opened(store, name)
    u = _places(spanner.metric, sources, snap)
    v = u if targets is None else _places(spanner.metric, targets, snap)
    blocks = trips_of(spanner, u, v).table_blocks(along)
    lengths = map(float_cells, chain.from_iterable(blocks))
    rows = ((cell(label), *row) for label, row in zip(u.labels, lengths, strict=True))
    with csv_output(out) as file:
        write_cells(file, ["", *v.labels], rows)


@click.command()
@click.argument("name")
@_sources
@click.option(
    "--among", required=True, metavar="FILE", help="The ids or coordinates to choose from."
)
@click.option(
    "-k", "k", type=int, help="How many for each source. Default: 1, or all with --within."
)
@click.option("--within", type=float, metavar="LENGTH", help="Only those that are at most so far.")
@click.option(
    "--direction",
    type=click.Choice(["to", "from"]),
    default="to",
    help="Measure to each of --among (the default), or from it.",
)
@along_option
@snap_option
@side_options
@out_option
@json_option
@with_store
def nearest(
    store: "navspan.Store",
    name: str,
    sources: str | None,
    among: str,
    k: int | None,
    within: float | None,
    direction: str,
    along: str | None,
    snap: str,
    out: str | None,
    as_json: bool,
) -> None:
    """Print, as CSV, the targets that each source has the shortest paths to.

    A source that reaches none has one row without a target.

    \b
        navspan nearest roads --from homes.csv --among depots.csv -k 2
    """
    from navspan.spanner.trips import nearest_columns, nearest_terms

    spanner = _opened(store, name)
    u = _places(spanner.metric, sources, snap)
    v = _places(spanner.metric, among, snap, distinct=True)
    if k is None and within is None:
        k = 1
    nearest_terms(k, within, 1)  # so that an error comes before the header
    if along is not None:
        spanner._along(along)
    rows = partial(trips_of(spanner, u, v).nearest_rows, k, within, direction, along)
    _print(nearest_columns(along), rows, out, as_json)


@click.command()
@click.argument("name")
@click.argument("places")
@click.option("--connected", is_flag=True, help="Pass over dead ends and tiny islands.")
@snap_option
@side_options
@out_option
@json_option
@with_store
def snap(
    store: "navspan.Store",
    name: str,
    places: str,
    connected: bool,
    snap: str,
    out: str | None,
    as_json: bool,
) -> None:
    """Print, as CSV, the nearest point or link to each place in a file, or to @LAT,LON."""
    from navspan.loaders.on_links import LinkPlaces

    metric = store.open(name).metric
    found = _places(metric, places, snap, connected)
    if found.offsets is None:
        raise InputError(f"{places} has no columns of coordinates, such as lat and lon")
    columns = {"place": found.labels}
    if isinstance(found, LinkPlaces):
        columns |= found.columns(metric)
    else:
        columns["id"] = [metric.ids[row] for row in found.rows]
    columns["offset"] = found.offsets.tolist()
    _print(list(columns), lambda: zip(*columns.values(), strict=True), out, as_json)


def _print(
    columns: list[str], rows: Callable[[], Iterator[Any]], out: str | None, as_json: bool
) -> None:
    """Write rows as CSV, as JSON, or as both.

    They are made anew for each form, since there may be too many to hold.
    """
    if out is not None or not as_json:
        with csv_output(out) as file:
            print_csv(columns, rows(), file)
    if as_json:
        print_json_list(dict(zip(columns, row, strict=True)) for row in rows())
