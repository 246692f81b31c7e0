"""What `navspan load --dry-run` shows: a reading as options, its first rows, and changed links."""

import json
from typing import TYPE_CHECKING, Any

import click

import navspan
from navspan.cli.printing import print_facts, print_json, print_records
from navspan.loaders.options import as_flags

if TYPE_CHECKING:
    from navspan.spanner.changes import Changes

CHANGE_COLUMNS = "change", "source", "target", "weight"
_ROWS = 5


def show_reading(metric: "navspan.Metric", as_json: bool, changes: "Changes | None" = None) -> None:
    """Print how the metric was read, and the `changes` that an update would make."""
    reading = json.loads(metric._reading or "{}")
    options = reading.get("guessed", {}) | reading.get("given", {})
    options.pop("strict", None)
    tables = {"points": _points(metric), "links": _links(metric)}
    counts = {} if changes is None else link_counts(changes)
    if as_json:
        listed = {} if changes is None else {"changes": change_records(changes)}
        print_json({"source": metric.source, "options": options, **tables, **counts, **listed})
        return
    click.echo(f"Options: {as_flags(options)}")
    for records in filter(None, tables.values()):
        click.echo()
        print_records(records, list(records[0]), as_json=False)
    if changes is not None:
        click.echo("\nAn update would give:")
        print_facts(counts, as_json=False)
        first = changes._replace(added=changes.added[:_ROWS], removed=changes.removed[:_ROWS])
        print_records(change_records(first), CHANGE_COLUMNS, as_json=False)


def link_counts(changes: "Changes") -> dict[str, int]:
    added, removed, kept = changes
    return {"links_added": len(added), "links_removed": len(removed), "links_kept": kept}


def change_records(changes: "Changes") -> list[dict[str, Any]]:
    """Return a record with the `CHANGE_COLUMNS` for each link that was added or removed."""
    return [
        dict(zip(CHANGE_COLUMNS, (word, *link), strict=True))
        for word, links in (("added", changes.added), ("removed", changes.removed))
        for link in links
    ]


def _points(metric: "navspan.Metric") -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = [{"id": point} for point in metric.ids[:_ROWS]]
    for row, record in enumerate(records):
        if metric.aliases is not None:
            record["alias"] = str(metric.aliases[row])
        if metric.coordinates is not None:
            at = metric.coordinates[row].tolist()
            record |= {"lat": at[1], "lon": at[0]} if metric.geographic else {"coordinates": at}
    return records


def _links(metric: "navspan.Metric") -> list[dict[str, Any]]:
    if not isinstance(metric, navspan.Graph | navspan.Tree | navspan.Matrix):
        return []
    ids = metric.ids
    way = "one way" if metric.directed else "both ways"
    rows = zip(*(column[:_ROWS].tolist() for column in metric.edges()), strict=True)
    return [{"source": ids[a], "target": ids[b], "weight": x, "way": way} for a, b, x in rows]
