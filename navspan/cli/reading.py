"""What `navspan load --dry-run` shows: a reading as options, and a few rows as they were read."""

import json
from typing import Any

import click

import navspan
from navspan.cli.printing import print_json, print_records
from navspan.loaders.options import as_flags

_ROWS = 5


def show_reading(metric: "navspan.Metric", as_json: bool) -> None:
    reading = json.loads(metric._reading or "{}")
    options = reading.get("guessed", {}) | reading.get("given", {})
    options.pop("strict", None)
    tables = {"points": _points(metric), "links": _links(metric)}
    if as_json:
        print_json({"source": metric.source, "options": options, **tables})
        return
    click.echo(f"Options: {as_flags(options)}")
    for records in filter(None, tables.values()):
        click.echo()
        print_records(records, list(records[0]), as_json=False)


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
