"""`navspan cypher`: the catalogue of queries."""

import json
from typing import Any

import click

import navspan
from navspan.cli.options import json_option, with_store
from navspan.cli.printing import print_csv, print_json, print_records, print_table
from navspan.errors import InputError


@click.command()
@click.argument("query", required=False)
@click.option("--param", "given", multiple=True, metavar="K=V", help="A parameter; repeatable.")
@click.option(
    "--show",
    is_flag=True,
    help="Print the query's text, which is short if the spanner's name is given.",
)
@click.option("--own", is_flag=True, help="Also give your own nodes and relationships.")
@click.option(
    "--unknown",
    type=click.Choice(["error", "null"]),
    default="error",
    help="What an unknown id in a batch gives. Default: an error.",
)
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@json_option
@with_store
def cypher(
    store: "navspan.Store",
    query: str | None,
    given: tuple[str, ...],
    show: bool,
    own: bool,
    unknown: str,
    as_csv: bool,
    as_json: bool,
) -> None:
    """Run a query of the catalogue on Neo4j, or list the catalogue.

    \b
        navspan cypher path --param name=airports --param source=JFK --param target=SYD
    """
    from navspan.cypher import catalogue

    if query is None:
        keys = "name", "parameters", "summary"
        listed = [{key: getattr(each, key) for key in keys} for each in catalogue().values()]
        print_records(listed, keys, as_json)
        return
    if show:
        _show(store, query, _parameters(given), own, unknown)
        return
    columns, rows = store._cypher_table(query, _parameters(given), own=own, unknown=unknown)
    if as_json:
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif as_csv:
        print_csv(columns, rows)
    else:
        print_table(columns, rows)


def _show(
    store: "navspan.Store", query: str, given: dict[str, Any], own: bool, unknown: str
) -> None:
    """Print a query's text, after a `:param` line if there are values for all its parameters."""
    from navspan.cypher import catalogue_query

    found = catalogue_query(query)
    values = found.arguments(given, whole="name" not in given) if given else {}
    text = store.cypher_text(query, values.get("name"), own=own, unknown=unknown)
    if given and len(values) == len(found.parameters):
        click.echo(f":param {{{', '.join(f'{k}: {json.dumps(x)}' for k, x in values.items())}}}")
    click.echo(text, nl=False)


def _parameters(given: tuple[str, ...]) -> dict[str, str | list[str]]:
    """Parse each KEY=VALUE. A key that is given more than once makes a list."""
    values: dict[str, list[str]] = {}
    for pair in given:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--param takes KEY=VALUE, not {pair!r}")
        values.setdefault(key, []).append(value)
    return {key: found if len(found) > 1 else found[0] for key, found in values.items()}
