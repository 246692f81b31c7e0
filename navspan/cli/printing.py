"""Results on standard output."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

import click

import navspan
from navspan.support.output import replacing
from navspan.support.spreadsheet import write_csv


def print_json(value: Any) -> None:
    click.echo(json.dumps(_plain(value), default=str, allow_nan=False))


def print_json_list(values: Iterable[Any]) -> None:
    """Print values as a JSON list, one at a time, without holding them all."""
    sys.stdout.write("[")
    for i, value in enumerate(values):
        separator = ", " if i > 0 else ""
        sys.stdout.write(separator + json.dumps(_plain(value), default=str, allow_nan=False))
    sys.stdout.write("]\n")


def _plain(value: Any) -> Any:
    """Return a value with None for each infinity or NaN in it, which JSON does not have."""
    if isinstance(value, Mapping):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(member) for member in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def shown(value: Any) -> str:
    """Format a value for a terminal, so that an id cannot move the cursor or break the line."""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.7g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={shown(member)}" for key, member in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(shown, value))
    text = "" if value is None else str(value)
    return text if text.isprintable() else repr(text)


def print_facts(facts: Mapping[str, Any], as_json: bool) -> None:
    """Print facts as JSON, or as aligned lines without the empty ones."""
    if as_json:
        print_json(facts)
        return
    filled = {key.replace("_", " "): text for key, value in facts.items() if (text := shown(value))}
    for key, text in filled.items():
        click.echo(f"{key:<{max(map(len, filled))}}  {text}")


def print_weak_pairs(spanner: "navspan.Spanner", records: list[dict[str, Any]]) -> None:
    """Count and name a spanner's weak pairs, if it has any."""
    from navspan.spanner.weak import weak_note

    if records:
        click.echo(weak_note(spanner, records))


def print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    cells = [list(columns), *([shown(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())


def print_records(records: Sequence[Mapping[str, Any]], keys: Sequence[str], as_json: bool) -> None:
    """Print records as JSON, or as a table of those keys that any of them has."""
    if as_json:
        print_json(records)
    elif records:
        columns = [key for key in keys if any(key in record for record in records)]
        print_table(columns, ([record.get(key) for key in columns] for record in records))


@contextmanager
def csv_output(out: str | None) -> Iterator[TextIO]:
    """Open the file `out`, which appears only once it is whole, or else give standard output."""
    if out is None:
        yield sys.stdout
    else:
        with replacing(out) as partial, partial.open("w", encoding="utf-8", newline="") as file:
            yield file


def print_csv(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], file: TextIO | None = None
) -> None:
    write_csv(file or sys.stdout, columns, (map(_flat, row) for row in rows))


def _flat(value: Any) -> Any:
    """Turn a list or a dict into JSON text, so that it fits one cell."""
    return json.dumps(_plain(value), default=str) if isinstance(value, list | dict) else value


def arrows(ids: Iterable[Any]) -> str:
    return " -> ".join(map(shown, ids))
