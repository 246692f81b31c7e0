"""`navspan set`: keep some points under a name."""

from typing import Any

import click

import navspan
from navspan.cli.options import json_option, replace_option, side_options, side_reading, with_store
from navspan.cli.printing import print_facts
from navspan.errors import InputError


@click.command("set")
@click.argument("name")
@click.argument("set_name", metavar="SET")
@click.argument("ids", nargs=-1)
@click.option("--from", "file", metavar="FILE", help="The ids or coordinates of the members.")
@click.option("--label", help="Your Neo4j nodes with this label, read again at each update.")
@click.option("--id", metavar="PROPERTY", help="Their id. Default: as the spanner's data was read.")
@click.option(
    "--direction",
    type=click.Choice(["to", "from"]),
    default="to",
    help="Measure to each member (the default), or from it.",
)
@side_options
@replace_option
@json_option
@with_store
def set_(
    store: "navspan.Store",
    name: str,
    set_name: str,
    ids: tuple[str, ...],
    file: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Save a set of points, for the Cypher queries nearest-in and within.

    \b
        navspan set roads depots --label Depot
    """
    from navspan.loaders import read_places

    if bool(ids) + (file is not None) + (options["label"] is not None) != 1:
        raise InputError("give one of IDS, --from and --label")
    members: Any = ids or None
    if file is not None:
        metric = store.open(name).metric
        rows = read_places(file, metric, **side_reading()).rows
        members = [metric.ids[row] for row in rows.tolist()]
    print_facts(store.save_set(name, set_name, members, **options), as_json)
