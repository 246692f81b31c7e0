"""Options that several commands share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

import navspan

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
avoid_option = click.option(
    "--avoid", multiple=True, metavar="ID", help="A dead point; repeatable."
)
out_option = click.option("--out", metavar="FILE", help="Write the CSV here.")
expand_option = click.option(
    "--expand", is_flag=True, help="Give the input's own links in place of the hops."
)
along_option = click.option(
    "--along", metavar="NAME", help="Add up this second weight, of `load --also`, along the route."
)
snap_option = click.option(
    "--snap",
    type=click.Choice(["junction", "link"]),
    default="junction",
    help="Put each place at its nearest junction (the default), or on its nearest link.",
)
layout_option = click.option(
    "--layout", type=click.Choice(["graph", "lists"]), help="In Neo4j. 'lists' is far smaller."
)
subgraph_option = click.option("--subgraph", metavar="S", help="Use this saved subgraph instead.")
replace_option = click.option("--replace", is_flag=True, help="Overwrite one of the same name.")


def side_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options for files of ids, places or pairs, which `side_reading` then gives."""

    def keep(context: click.Context, option: click.Parameter, value: str | None) -> None:
        context.meta.setdefault("navspan.side", {})[option.name] = value

    helps = {"--sheet": "The sheet of a workbook.", "--encoding": "Of a file that is not UTF-8."}
    for name, text in helps.items():
        command = click.option(name, expose_value=False, callback=keep, help=text)(command)
    return command


def side_reading() -> dict[str, Any]:
    """Return the running command's --sheet and --encoding, as keyword arguments."""
    return click.get_current_context().meta.get("navspan.side", {})


def save_options(command: Callable[..., None]) -> Callable[..., None]:
    save = click.option("--save", metavar="S", help="Keep the result as a subgraph of this name.")
    return save(replace_option(command))


def with_store(command: Callable[..., None]) -> Callable[..., None]:
    """Add --store, and pass the open store as the first argument."""

    @click.option(
        "--store",
        "location",
        metavar="STORE",
        help="A folder or a Neo4j URI. Default: NEO4J_URI, else the folder .navspan.",
    )
    @wraps(command)
    def opened(location: str | None, **arguments: Any) -> None:
        with navspan.open_store(location) as store:
            command(store, **arguments)

    return opened
