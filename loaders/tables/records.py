"""Metrics from rows that are already in memory, such as the result of a query."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from navspan.loaders.context import LoadContext
from navspan.loaders.options import Options
from navspan.loaders.tables import kinds
from navspan.loaders.tables.dialect import Sheet
from navspan.metrics import Metric


def from_records(
    columns: list[str], rows: list[list[Any]], options: Options, origin: str
) -> Metric:
    """What a CSV file with this header and these rows would give. None is an empty cell."""
    context = LoadContext(origin, options, unit="row", facts=[origin])
    return context.finish(read(context, columns, rows))


def read(context: LoadContext, header: list[str] | None, rows: Iterable[Sequence[Any]]) -> Metric:
    given = chain([] if header is None else [header], rows)
    texts = enumerate(
        (["" if cell is None else str(cell) for cell in row] for row in given), int(header is None)
    )
    return kinds.from_sheet(Sheet.of(context, texts, headed=header is not None))
