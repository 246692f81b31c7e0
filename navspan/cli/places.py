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
    with_store,
)
from navspan.cli.printing import csv_output, print_csv, print_json_list, shown
from navspan.errors import InputError, UnknownName
from navspan.support.spreadsheet import cell, float_cells, write_cells

if TYPE_CHECKING:
    from navspan.loaders.places import Places


def place_of(metric: "navspan.Metric", word: str, connected: bool = True) -> "Places":
    """Find the point of an id or, after an @, of coordinates: LAT,LON for places, or else X,Y."""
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
    found = metric._nearest_rows(given, metric.geographic, connected)
    return _told(metric, Places([word], *found), word)


def _places(metric: "navspan.Metric", word: str | None, connected: bool = True) -> "Places":
    """Return the places in a file, or one place after an @, or by default all points."""
    from navspan.loaders import read_places
    from navspan.loaders.places import Places

    if word is None:
        rows = metric._required_rows()
        return Places(
            [metric.ids[row] for row in rows.tolist()], metric._query_pairs(rows, rows)[0], None
        )
    if word.startswith("@"):
        return place_of(metric, word, connected)
    return _told(metric, read_places(word, metric, connected=connected, **side_reading()), word)


def _told(metric: "navspan.Metric", places: "Places", origin: str) -> "Places":
    """Tell the user how far snapped places are from their points, and return the places."""
    if places.offsets is not None:
        worst = int(places.offsets.argmax())
        unit = " km" if metric.geographic else ""
        off = f"{places.offsets[worst]:.3g}{unit}"
        if len(places.rows) == 1:
            click.echo(
                f"Snapped {origin} to {shown(metric.ids[places.rows[0]])}, {off} away", err=True
            )
        else:
            farthest = f"the farthest is {shown(places.labels[worst])}, {off} from its point"
            click.echo(f"Snapped {len(places.rows):,} places of {origin}; {farthest}", err=True)
    return places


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
@side_options
@out_option
@with_store
def table(
    store: "navspan.Store",
    name: str,
    sources: str | None,
    targets: str | None,
    along: str | None,
    out: str | None,
) -> None:
    """Print, as CSV, the length from each source to each target. It is inf where there is no path.

    \b
        navspan table roads --from homes.csv --to shops.csv --out lengths.csv
    """
    spanner = _opened(store, name)
    u = _places(spanner.metric, sources)
    v = u if targets is None else _places(spanner.metric, targets)
    blocks = spanner._table_blocks(u.rows, v.rows, along)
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
    out: str | None,
    as_json: bool,
) -> None:
    """Print, as CSV, the targets that each source has the shortest paths to.

    A source that reaches none has one row without a target.

    \b
        navspan nearest roads --from homes.csv --among depots.csv -k 2
    """
    from navspan.spanner.spanner import nearest_terms

    spanner = _opened(store, name)
    u = _places(spanner.metric, sources)
    v = _places(spanner.metric, among).distinct()
    if k is None and within is None:
        k = 1
    nearest_terms(k, within, 1)  # so that an error comes before the header
    more = ["along"] if along is not None and spanner._along(along) else []
    answers = partial(spanner._each_nearest, u.rows, v.rows, v.labels, k, within, direction, along)
    rows = partial(_nearest_rows, u.labels, answers, len(more))
    _print(["source", "target", "length", "rank", *more], rows, out, as_json)


def _nearest_rows(
    sources: list[Any], answers: Callable[[], Iterator[list[Any]]], more: int
) -> Iterator[tuple[Any, ...]]:
    """Yield a row for each answer, and one of empty cells for a source that has none."""
    for source, found in zip(sources, answers(), strict=True):
        for rank, (label, length, *along) in enumerate(found, 1):
            yield source, label, length, rank, *along
        if not found:
            yield source, *[None] * (3 + more)


@click.command()
@click.argument("name")
@click.argument("places")
@click.option("--connected", is_flag=True, help="Pass over dead ends and tiny islands.")
@side_options
@out_option
@json_option
@with_store
def snap(
    store: "navspan.Store", name: str, places: str, connected: bool, out: str | None, as_json: bool
) -> None:
    """Print, as CSV, the nearest point to each place in a file, or to @LAT,LON."""
    metric = store.open(name).metric
    found = _places(metric, places, connected)
    if found.offsets is None:
        raise InputError(f"{places} has no columns of coordinates, such as lat and lon")
    columns = found.labels, [metric.ids[row] for row in found.rows], found.offsets.tolist()
    _print(["place", "id", "offset"], lambda: zip(*columns, strict=True), out, as_json)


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
