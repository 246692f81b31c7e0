"""Metrics from rows that are already in memory, such as the result of a query."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from navspan.loaders.context import LoadContext
from navspan.loaders.options import Options
from navspan.loaders.tables import kinds
from navspan.loaders.tables.dialect import HEAD, Sheet
from navspan.metrics import Metric


def from_records(
    columns: list[str], rows: list[list[Any]], options: Options, origin: str
) -> Metric:
    """What a CSV file with this header and these rows would give. None is an empty cell."""
    context = LoadContext(origin, options, unit="row", facts=[origin])
    return context.finish(read(context, columns, rows))


def read(context: LoadContext, header: list[str] | None, rows: Iterable[Sequence[Any]]) -> Metric:
    texts = enumerate((["" if cell is None else str(cell) for cell in row] for row in rows), 1)
    sheet = Sheet(context, list(islice(texts, HEAD)), texts, header=header)
    return kinds.from_sheet(sheet)
