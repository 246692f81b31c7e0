"""`navspan db`: a local Neo4j."""

import json
import shlex
from dataclasses import asdict
from pathlib import Path

import click

from navspan.cli.options import json_option

_home = click.option(
    "--home",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The server's folder. Default: NAVSPAN_DB_HOME, else one among the user's data.",
)


@click.group()
def db() -> None:
    """Run a local Neo4j, on Docker or on Java."""


@db.command()
@_home
@click.option("--port", type=int, help="Bolt port; 0 for any. Default: the last one, or 7687.")
@click.option("--heap", default="1g", show_default=True, metavar="SIZE", help="Java heap.")
@click.option("--neo4j", "version", metavar="VERSION", help="5.26.30 (default) or 2026.08.1.")
@click.option(
    "--engine", type=click.Choice(["docker", "java"]), help="Default: docker if it answers."
)
@json_option
def start(
    home: Path | None,
    port: int | None,
    heap: str,
    version: str | None,
    engine: str | None,
    as_json: bool,
) -> None:
    """Start the server and print how to connect.

    The output is shell code: eval "$(navspan db start)" makes the server the default store.
    Only --json prints the password itself.
    """
    from navspan.server import LocalServer

    server = LocalServer(home)
    connection = server.start(port, heap, version=version, engine=engine)
    if as_json:
        click.echo(json.dumps(asdict(connection) | asdict(server.status())))
        return
    click.echo("# Neo4j is running. To make it the default store:")
    click.echo(f"export NEO4J_URI={connection.uri}")
    click.echo(f"export NEO4J_USERNAME={connection.username}")
    click.echo(f'export NEO4J_PASSWORD="$(cat {shlex.quote(str(server.home.password_file))})"')


@db.command()
@_home
@json_option
def status(home: Path | None, as_json: bool) -> None:
    """Say whether the server is running, and where."""
    from navspan.server import LocalServer

    server = LocalServer(home)
    found = server.status()
    if as_json:
        click.echo(json.dumps(asdict(found)))
    elif found.running:
        runner = f"{found.engine}, pid {found.pid}" if found.pid else found.engine
        click.echo(f"Neo4j {found.version} is running at {found.uri} ({runner})")
    else:
        click.echo(f"Neo4j is not running in {server.home.path}")


@db.command()
@_home
@json_option
def stop(home: Path | None, as_json: bool) -> None:
    """Stop the server. Its data and password are kept."""
    from navspan.server import LocalServer

    server = LocalServer(home)
    stopped = server.stop()
    if as_json:
        click.echo(json.dumps({"running": False, "stopped": stopped}))
    else:
        click.echo("Neo4j stopped" if stopped else f"Neo4j is not running in {server.home.path}")
