"""`navspan db`: a local Neo4j."""

import json
import shlex
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import navspan
from navspan.cli.options import json_option, with_store

if TYPE_CHECKING:
    from navspan.server import Connection, LocalServer

_home = click.option(
    "--home",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The server's folder. Default: NAVSPAN_DB_HOME, else one among the user's data.",
)


_version = click.option(
    "--neo4j", "version", metavar="VERSION", help="5.26.30 (default) or 2026.08.1."
)
_STARTING = [
    _home,
    click.option("--port", type=int, help="Bolt port; 0 for any. Default: the last one, or 7687."),
    click.option("--heap", default="1g", show_default=True, metavar="SIZE", help="Java heap."),
    _version,
    click.option(
        "--engine",
        type=click.Choice(["docker", "podman", "java"]),
        help="Default: docker if it answers, else java.",
    ),
    click.option("--image", help="Default: NAVSPAN_DB_IMAGE, else the official one."),
    click.option("--browser", is_flag=True, help="Also serve Neo4j Browser."),
    json_option,
]


def _starting(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_STARTING):
        command = option(command)
    return command


@click.group()
def db() -> None:
    """Run a local Neo4j, on Docker, Podman or Java."""


@db.command()
@_starting
def start(home: Path | None, as_json: bool, **options: Any) -> None:
    """Start the server and print how to connect.

    The output is shell code: eval "$(navspan db start)" makes the server the default store.
    Only --json prints the password itself.
    """
    from navspan.server import LocalServer

    server = LocalServer(home)
    _print_login(server, server.start(**options), as_json)


@db.command("import")
@click.argument("name")
@_starting
@with_store
def import_(
    store: "navspan.Store", name: str, home: Path | None, as_json: bool, **options: Any
) -> None:
    """Fill a new home with a stored spanner, by Neo4j's offline importer, and start it.

    This is several times as fast as a normal save. A home that has a database is refused.
    """
    from navspan.server import LocalServer
    from navspan.stores.neo4j.bulk import fill

    server = LocalServer(home)
    _print_login(server, fill(server, store, name, **options), as_json)


@db.command("export")
@click.argument("name")
@click.option("--out", required=True, type=click.Path(path_type=Path), help="A new folder.")
@with_store
def export_(store: "navspan.Store", name: str, out: Path) -> None:
    """Write a stored spanner as files for Neo4j's offline importer."""
    from navspan.stores.neo4j.bulk import export

    export(name, store.open(name), out)
    click.echo(f"In {out}, run `neo4j-admin database import full @import.args`; then schema.cypher")


@db.command()
@click.argument("tag")
@click.option("--engine", required=True, type=click.Choice(["docker", "podman"]), help="Its owner.")
@click.option("--base", metavar="IMAGE", help="A Debian image that has the version's Java.")
@_version
def image(tag: str, engine: str, base: str | None, version: str | None) -> None:
    """Build an image of Neo4j from a base image and Maven's jars, for `start --image`."""
    from navspan.server import LocalServer

    LocalServer()._build_image(tag, engine, base, version)
    click.echo(f"Built {tag}")


def _print_login(server: "LocalServer", connection: "Connection", as_json: bool) -> None:
    """Print how to connect: as shell code that reads the password from its file, or as JSON."""
    found = server.status()
    secret = shlex.quote(str(server.home.password_file))
    if as_json:
        click.echo(json.dumps(asdict(connection) | asdict(found)))
        return
    click.echo("# Neo4j is running. To make it the default store:")
    click.echo(f"export NEO4J_URI={connection.uri}")
    click.echo(f"export NEO4J_USERNAME={connection.username}")
    click.echo(f'export NEO4J_PASSWORD="$(cat {secret})"')
    if found.browser:  # on standard error, so that it is seen under eval
        login = f"log in as {connection.username}, with the password in {secret}"
        click.echo(f"Neo4j Browser is at {found.browser} ; {login}", err=True)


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
        process = f"pid {found.pid}" if found.pid else found.container
        click.echo(f"Neo4j {found.version} is running at {found.uri} ({found.engine}, {process})")
        if found.browser:
            click.echo(f"Neo4j Browser is at {found.browser}")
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
