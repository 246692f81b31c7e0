"""Excel workbooks, through openpyxl from the extra `excel`. A sheet is read as any table is."""

import warnings
import zipfile
from collections.abc import Iterator
from importlib.util import find_spec
from io import BytesIO
from typing import Any

from navspan.errors import InputError, LimitError
from navspan.loaders import files
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.evidence import CLOSE, PLAUSIBLE, Reading, decide
from navspan.loaders.tables import kinds
from navspan.loaders.tables.columns import Row
from navspan.loaders.tables.dialect import Sheet
from navspan.metrics import Metric


def read(data: bytes, context: LoadContext) -> Metric:
    _check_archive(data, context)
    if find_spec("openpyxl") is None:
        raise context.error("a workbook needs openpyxl: install navspan with the extra [excel]")
    import openpyxl

    context.unit = "row"
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions
            book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True)
            sheet = _chosen_sheet(book, context)
            rows = list(_rows(sheet))
    except InputError:
        raise
    except Exception as error:  # openpyxl has no class of its own for a damaged file
        raise context.error(f"the workbook is damaged ({shown(str(error))})") from None
    context.facts.append(f"sheet {shown(sheet.title)} of a workbook")
    return kinds.from_sheet(Sheet.of(context, iter(_without_margin(rows))))


def _check_archive(data: bytes, context: LoadContext) -> None:
    try:
        members = zipfile.ZipFile(BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        members = []
    if not any(member.filename.startswith("xl/workbook.x") for member in members):
        raise context.error("this zip archive is no whole .xlsx: unpack it, or save it as CSV")
    limit = context.option("max_bytes") or files.MAX_BYTES
    if sum(member.file_size for member in members) > limit:
        raise LimitError(f"{context.origin}: it unpacks to over {limit:,} bytes; see --max-bytes")


def _chosen_sheet(book: Any, context: LoadContext) -> Any:
    sheets = book.worksheets
    if (name := context.option("sheet")) is not None:
        found = [x for x in sheets if x.title == name] or [
            x for i, x in enumerate(sheets, 1) if str(i) == name
        ]
        if not found:
            listed = ", ".join(shown(sheet.title) for sheet in sheets)
            raise context.error(f"--sheet {name!r} is not among the sheets {listed}")
        return found[0]
    filled = [(i, sheet) for i, sheet in enumerate(sheets, 1) if next(_rows(sheet), None)]
    readings = (
        Reading(
            sheet,
            PLAUSIBLE + (CLOSE if i == filled[0][0] else 0),
            shown(sheet.title),
            {"sheet": str(i)},
        )
        for i, sheet in filled
    )
    return decide(context, "the sheet", readings) or sheets[0]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state a wrong size
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = ["" if value is None else str(value).strip() for value in values]
        if any(cells):
            yield number, cells


def _without_margin(rows: list[Row]) -> list[Row]:
    """A table need not begin in column A, and a row ends at its last value."""
    left = min((next(i for i, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    width = max((len(cells) for _, cells in rows), default=0)
    return [(number, (cells + [""] * (width - len(cells)))[left:]) for number, cells in rows]
