"""The last steps of `navspan load --update`: the swap, and the links that it changes."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any

import click

import navspan
from navspan.cli.printing import print_csv
from navspan.cli.reading import CHANGE_COLUMNS, change_records, link_counts, show_reading
from navspan.errors import InputError, NavspanError
from navspan.support.output import replacing

if TYPE_CHECKING:
    from navspan.spanner.changes import Changes


def check_apart(changes: str, inputs: list[str | None]) -> None:
    """Refuse a --changes file that is one of the inputs."""
    for path in filter(None, inputs):
        with suppress(OSError):
            if os.path.samestat(os.stat(changes), os.stat(0 if path == "-" else path)):
                raise InputError(f"--changes {changes} would overwrite the input {path}")


def if_unchanged(
    store: "navspan.Store",
    name: str,
    old: "navspan.Spanner",
    metric: "navspan.Metric",
    terms: dict[str, Any],
    layout: str | None,
) -> "navspan.Spanner | None":
    """Return the old spanner as its own update, if the data, terms and layout are the same."""
    from navspan.stores.sameness import idle_update

    if layout not in (None, store.info(name).get("layout", "graph")):
        return None
    if layout == "graph" and metric.directed:  # it may have been stored with fewer hops
        return None
    return idle_update(old, metric, terms)


def with_unchanged(info: dict[str, Any]) -> dict[str, Any]:
    """Say if an update changed nothing, and return its facts with the key `unchanged`."""
    if not info.get("unchanged"):
        return info | {"unchanged": False}
    click.echo(f"No change: {info['name']!r} keeps its build and its subgraphs", err=True)
    return info | {"links_added": 0, "links_removed": 0, "links_kept": info["edges"]}


def swap(
    store: "navspan.Store",
    name: str,
    old: "navspan.Spanner",
    new: "navspan.Spanner",
    out: str | None,
    layout: str | None,
) -> dict[str, Any]:
    """Replace the old spanner by the new, and return its facts with the counts of changed links.

    The list of changes is written to `out` first, and appears only if the swap succeeds.
    """
    if out is None and new.cover != "greedy":  # it has not tried to keep any link
        return store.save(name, new, replace=True, layout=layout)
    with _listing(old, new, out) as changes:
        return store.save(name, new, replace=True, layout=layout) | link_counts(changes)


def foretell(
    metric: "navspan.Metric",
    old: "navspan.Spanner",
    updated: Callable[[], "navspan.Spanner"],
    out: str | None,
    as_json: bool,
) -> None:
    """Show the reading and the links that an update would change, or the reading and its error."""
    try:
        new = updated()
    except NavspanError:
        show_reading(metric, as_json)
        raise
    with _listing(old, new, out) as changes:
        show_reading(metric, as_json, changes)


@contextmanager
def _listing(
    old: "navspan.Spanner", new: "navspan.Spanner", out: str | None
) -> Iterator["Changes"]:
    """Give the changed links, and write them to `out`, which appears if the block succeeds."""
    if new.metric.directed:
        raise InputError("--changes lists links without a direction: leave it out for this graph")
    changes = new.changes(old)
    with ExitStack() as stack:
        if out is not None:
            unfinished = stack.enter_context(replacing(out))
            with unfinished.open("w", encoding="utf-8", newline="") as file:
                print_csv(CHANGE_COLUMNS, ([*x.values()] for x in change_records(changes)), file)
        yield changes
