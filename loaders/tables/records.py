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
    columns: list[str],
    rows: list[list[Any]],
    options: Options,
    origin: str,
    earlier: dict[str, Any] | None = None,
) -> Metric:
    """Read rows as a CSV file with this header would be read. None is an empty cell."""
    context = LoadContext(origin, options, unit="row", facts=[origin], earlier=earlier or {})
    return context.finish(kinds.from_sheet(sheet(context, columns, rows)))


def sheet(context: LoadContext, header: list[str] | None, rows: Iterable[Sequence[Any]]) -> Sheet:
    """Return rows as text. They are numbered from 1, below any header."""
    given = chain([] if header is None else [header], rows)
    texts = (["" if cell is None else str(cell) for cell in row] for row in given)
    numbered = enumerate(texts, start=1 if header is None else 0)
    return Sheet.of(context, numbered, headed=header is not None)
