"""`navspan load`: read an input, build its spanner, and store it."""

import json
import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import click

import navspan
from navspan.cli.options import json_option, layout_option, replace_option, with_store
from navspan.cli.printing import print_facts
from navspan.cli.reading import show_reading
from navspan.cli.update import check_apart, foretell, if_unchanged, swap, with_unchanged
from navspan.errors import InputError
from navspan.loaders import load_again, read_ids
from navspan.loaders.options import Options, flag
from navspan.support.extras import need

_BUILD = ("stretch", "hops", "faults", "cover", "seed", "trees", "max_degree", "max_edges")
_ORIGIN = ("file", "from_subgraph", "label", "properties", "type", "query", "database")


def _reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add a flag for each field of `Options`."""
    for option in reversed(fields(Options)):
        about = option.metadata
        kind = click.Choice(about["choices"]) if "choices" in about else about["type"]
        form = {"is_flag": True} if kind is bool else {"type": kind}
        if option.name in ("also", "without"):
            form = {"multiple": True, "callback": _joined}
        command = click.option(flag(option.name), help=about["help"], **form)(command)
    return command


def _joined(context: click.Context, option: click.Parameter, names: tuple[str, ...]) -> str | None:
    return ",".join(names) if names else None


def _cap(word: str) -> float:
    """Parse --max-degree, where "none" lifts the cap."""
    return math.inf if word == "none" else click.INT(word)


def _once(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        raise click.BadParameter("give it only once")
    return values[0] if values else None


@click.command()
@click.argument("file", required=False)
@click.option("--name", metavar="N", help="The spanner's name. Default: the file's.")
@click.option(
    "--stretch", type=float, help="Default: 1 for graphs and trees, 3 for items, else 1.25."
)
@click.option("--hops", type=int, help="The most edges on a path. Default: 2.")
@click.option("--faults", type=int, help="How many points may be dead. Default: 0.")
@click.option("--cover", help="hub (as a rule the default), greedy, robust, separator or ramsey.")
@click.option("--max-degree", type=_cap, metavar="D", help="The most links at a point, or 'none'.")
@click.option("--relays", metavar="FILE", help="The ids of the only points that may relay.")
@click.option("--trees", type=int, help="For ramsey: a number of trees in place of a stretch.")
@click.option("--seed", type=int, help="For the randomised covers. Default: 0.")
@click.option("--max-edges", type=int, help="Raise the limit on the spanner's size.")
@click.option("--scheduler", metavar="ADDRESS", help="Build points or places on a Dask cluster.")
@click.option("--dry-run", is_flag=True, help="Only show the reading, and an update's changes.")
@layout_option
@replace_option
@click.option("--update", is_flag=True, help="Replace the spanner, but keep its terms and links.")
@click.option("--prune", is_flag=True, help="With --update: drop the links that no pair needs.")
@click.option("--changes", metavar="FILE", help="With --update: list the changed links as CSV.")
@click.option("--from-subgraph", nargs=2, metavar="N S", help="In place of a file: a saved tree.")
@click.option(
    "--label",
    multiple=True,
    callback=_once,
    help="In place of a file: your Neo4j nodes with this label.",
)
@click.option(
    "--property", "properties", multiple=True, help="Their coordinates or text; repeatable."
)
@click.option("--type", multiple=True, help="In place of a file: your relationships; repeatable.")
@click.option(
    "--query",
    metavar="CYPHER",
    multiple=True,
    callback=_once,
    help="In place of a file: the rows of a read query.",
)
@click.option("--from", "database", metavar="URI", help="The Neo4j to read, if not the store.")
@_reading_options
@json_option
@with_store
def load(
    store: "navspan.Store",
    name: str | None,
    dry_run: bool,
    layout: str | None,
    replace: bool,
    update: bool,
    prune: bool,
    changes: str | None,
    relays: str | None,
    scheduler: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Build the spanner of a file, or of your own Neo4j data, and store it.

    \b
        navspan load roads.gr --hops 4
        navspan load words.txt --distance levenshtein
        navspan load --label City --id name --property location --name cities
    """
    terms = {key: given.pop(key) for key in _BUILD}
    origin = {key: value for key in _ORIGIN if (value := given.pop(key))}
    options = {
        key: value for key, value in given.items() if value is not None and value is not False
    }
    source = _source(origin, may_repeat=bool(update and name))
    if prune and not update:
        raise InputError("--prune needs --update")
    if dry_run and not update:
        show_reading(_read(store, source, origin, options, None), as_json)
        return
    if name is None:
        name = _default_name(origin.get("file"))
    if changes is not None and not update:
        raise InputError("--changes needs --update")
    if changes is not None:
        check_apart(changes, [origin.get("file"), relays, options.get("nodes")])
    store._check_free(name, replace or update)  # before the long work
    old = store.open(name) if update else None
    metric = _read(store, source, origin, options, old)
    if dry_run and changes is None and metric.kind in ("graph", "tree"):  # they keep no links
        show_reading(metric, as_json)
        return
    encoding = options.get("encoding")
    terms["relays"] = relays and read_ids(relays, metric, encoding=encoding)
    terms["prune"] = prune or None
    with _cluster(scheduler) as client:
        means = {"max_points": options.get("max_points"), "executor": client}
        means["strict"] = options.get("strict", False)
        if old is None:
            info = store.build(name, metric, replace, layout=layout, **terms, **means)
        else:
            new = if_unchanged(store, name, old, metric, terms, layout)
            updated = partial(navspan.build, metric, like=old, **terms, **means)
            if dry_run:
                foretell(metric, old, lambda: new or updated(), changes, as_json)
                return
            info = with_unchanged(swap(store, name, old, new or updated(), changes, layout))
    if as_json and "weak_pair_count" in info:
        from navspan.spanner.weak import weak_records

        info["weak_pairs"] = weak_records(store.open(name))
    if not as_json:  # the notes on standard error have told of these
        info = {key: info[key] for key in info if key not in ("source", "unchanged")}
    print_facts(info, as_json)


def _source(origin: dict[str, Any], may_repeat: bool) -> str:
    """Return the one key of `origin` that says what to read, or "again" to repeat the last load."""
    sources = origin.keys() & {"file", "from_subgraph", "query", "type"}
    if len(sources) == 1:
        return sources.pop()
    if not sources and "label" in origin:  # beside a type, a label only narrows it
        return "label"
    if not sources and may_repeat:
        return "again"
    raise InputError("give one of FILE, --from-subgraph, --label, --type and --query")


def _default_name(file: str | None) -> str:
    if file is None or file == "-":
        raise InputError("give the spanner a --name")
    return Path(file.removesuffix(".gz")).stem


def _cluster(address: str | None) -> AbstractContextManager[Any]:
    """Connect to a Dask scheduler, if there is an address."""
    if address is None:
        return nullcontext()
    need("distributed", "--scheduler")
    from distributed import Client

    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def read_as_before(
    store: "navspan.Store", file: str, options: dict[str, Any], old: "navspan.Spanner"
) -> "navspan.Metric":
    """Read a file as that of the `old` spanner was read, except for these options."""
    return _read(store, "file", {"file": file}, options, old)


def _read(
    store: "navspan.Store",
    source: str,
    origin: dict[str, Any],
    options: dict[str, Any],
    old: "navspan.Spanner | None",
) -> "navspan.Metric":
    """Read the metric from its source, as that of the `old` spanner was read, and say how."""
    _check_meaning(source, origin, options)
    if old is not None:
        options = _kept_options(old.metric, options) | options
    if source == "file":
        metric = load_again(origin["file"], options, "" if old is None else old.metric._reading)
    elif source == "again" and old is not None:
        metric = _read_again(store, old, origin.get("database"))
    else:
        metric = _from_store(store, source, origin, options)
    if metric.source:
        click.echo(f"Read {metric.source}", err=True)
    return metric


def _kept_options(old: "navspan.Metric", given: dict[str, Any]) -> dict[str, Any]:
    """Return the options without which an update would measure its distances otherwise."""
    if not isinstance(old, navspan.Items):
        return {"triangle": "keep"} if old.measured else {}
    if old.distance == "function" and "distance" not in given:
        raise InputError(
            "this spanner's distance is a function, which is never stored: update it in Python, "
            "by navspan.build(items, like=spanner), or name a --distance"
        )
    return {"distance": old.distance}


def _read_again(
    store: "navspan.Store", old: "navspan.Spanner", database: str | None
) -> "navspan.Metric":
    """Read a spanner's data from Neo4j again.

    The user must name any other address than the store's, since it is sent their password.
    """
    from navspan.stores.database import address_of

    if not old.metric._origin:
        raise InputError("this spanner was not read from Neo4j: give its FILE again")
    location = json.loads(old.metric._origin)["location"]
    if database is None and address_of(location) != store._place:
        raise InputError(f"its data was read from {location}: name that with --from")
    with navspan.open_store(database or store.location) as source:
        return source.load_again(old)


def _check_meaning(source: str, origin: dict[str, Any], options: dict[str, Any]) -> None:
    """Refuse an option that does not apply to this source."""
    of_nodes = {"database", "properties", "id", "lat", "lon"}
    of_weights = {"skip_bad_rows", "decimal", "missing"}
    of_links = {"weight", "one_way", "direction", "rows", "also"}
    meaningful = {
        "file": options.keys(),
        "from_subgraph": set(),
        "again": {"database"},
        "query": {"database", *options},
        "type": of_nodes | of_links | of_weights | {"label", "kind"},
        "label": of_nodes | {"kind", "skip_bad_rows", "distance"},
    }[source]
    for key in (origin.keys() | options.keys()) - {source, "max_points", "strict", *meaningful}:
        spelt = {"properties": "--property", "database": "--from"}.get(key, flag(key))
        beside = {"file": "a file", "again": "--update alone"}.get(source, flag(source))
        raise InputError(f"{spelt} has no meaning with {beside}")


def _from_store(
    store: "navspan.Store", source: str, origin: dict[str, Any], options: dict[str, Any]
) -> "navspan.Metric":
    """Read a metric from a saved subgraph, or from the user's own data in Neo4j."""
    if source == "from_subgraph":
        return store.open_subgraph(*origin["from_subgraph"]).as_tree()
    with navspan.open_store(origin.get("database", store.location)) as database:
        if source == "query":
            return database.load_query(origin["query"], **options)
        if source == "type":
            degrees = [options[key] for key in ("lat", "lon") if key in options]
            given = {"label": origin.get("label"), "properties": origin.get("properties", degrees)}
            return database.load_graph(origin["type"], **given, **options)
        return database.load_points(origin["label"], origin.get("properties", ()), **options)
