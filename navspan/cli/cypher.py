"""`navspan cypher`: the catalogue of queries."""

import json

import click

import navspan
from navspan.cli.options import json_option, with_store
from navspan.cli.printing import print_csv, print_json, print_records, print_table
from navspan.errors import InputError


@click.command()
@click.argument("query", required=False)
@click.option("--param", "given", multiple=True, metavar="K=V", help="A parameter; repeatable.")
@click.option("--show", is_flag=True, help="Print the query's text instead of running it.")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@json_option
@with_store
def cypher(
    store: "navspan.Store",
    query: str | None,
    given: tuple[str, ...],
    show: bool,
    as_csv: bool,
    as_json: bool,
) -> None:
    """Run a query of the catalogue on Neo4j, or list the catalogue.

    \b
        navspan cypher path --param name=airports --param source=JFK --param target=SYD
    """
    from navspan.cypher import catalogue, catalogue_query

    if query is None:
        keys = "name", "parameters", "summary"
        listed = [{key: getattr(each, key) for key in keys} for each in catalogue().values()]
        print_records(listed, keys, as_json)
        return
    if show:
        found = catalogue_query(query)
        if given:
            values = found.arguments(_parameters(given)).items()
            click.echo(f":param {{{', '.join(f'{k}: {json.dumps(x)}' for k, x in values)}}}")
        click.echo(found.text, nl=False)
        return
    columns, rows = store._cypher_table(query, _parameters(given))
    if as_json:
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif as_csv:
        print_csv(columns, rows)
    else:
        print_table(columns, rows)


def _parameters(given: tuple[str, ...]) -> dict[str, str | list[str]]:
    """Parse each KEY=VALUE. A key that is given more than once makes a list."""
    values: dict[str, list[str]] = {}
    for pair in given:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--param takes KEY=VALUE, not {pair!r}")
        values.setdefault(key, []).append(value)
    return {key: found if len(found) > 1 else found[0] for key, found in values.items()}
