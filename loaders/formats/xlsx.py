"""Excel workbooks, through openpyxl from the extra `excel`. A sheet is read as any table is."""

import re
import warnings
from collections.abc import Iterator
from io import BytesIO
from typing import Any
from zipfile import BadZipFile, ZipFile

from navspan.errors import InputError
from navspan.loaders import files
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.evidence import CLOSE, HINTED, POSSIBLE, Reading, decide
from navspan.loaders.tables import kinds
from navspan.loaders.tables.columns import Row
from navspan.loaders.tables.dialect import Sheet
from navspan.loaders.tables.numerals import is_numeral
from navspan.metrics import Metric
from navspan.support.extras import need

_INDEXES = "workbook.xml", "_rels/workbook.xml.rels"
# A streamed sheet tells of neither merged cells nor formulas, so they are found in its XML.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(
    rb'<c r="(\w+)"([^>]*)><f\b(?:[^>]*/>|[^>]*>[^<]*</f>)\s*(?:<v>([^<]*)</v>)?',
)


def read(data: bytes, context: LoadContext) -> Metric:
    table = sheet(data, context)
    try:
        return kinds.from_sheet(table)
    except InputError as error:
        causes = [note for note in context.repairs if note.startswith("the formula")]
        raise type(error)("; ".join([str(error), *causes])) from None


def sheet(data: bytes, context: LoadContext) -> Sheet:
    """Return the rows of the chosen sheet of a workbook, as text."""
    archive = _archive(data, context)
    with context.naming_errors():
        need("openpyxl", "a workbook")
    import openpyxl

    context.unit = "row"
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions
            book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True)
            chosen = _chosen_sheet(book, context)
            rows = dict(_rows(chosen))
            xml = _source(archive, chosen.title)
        _unmerge(rows, xml)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no class of its own for a damaged file
        raise context.error(f"the workbook is damaged ({shown(str(error))})") from None
    _doubt_formulas(xml, context)
    context.facts.append(f"sheet {shown(chosen.title)} of a workbook")
    return Sheet.of(context, _without_margin(rows))


def _archive(data: bytes, context: LoadContext) -> ZipFile:
    try:
        archive = ZipFile(BytesIO(data))
        members = archive.infolist()
    except (BadZipFile, ValueError, NotImplementedError, OSError):
        members = []
    if not any(member.filename.startswith("xl/workbook.x") for member in members):
        raise context.error("this zip archive is no whole .xlsx: unpack it, or save it as CSV")
    files.check_unpacked(sum(member.file_size for member in members), context)
    return archive


def _chosen_sheet(book: Any, context: LoadContext) -> Any:
    """Return the sheet that --sheet names, or else the first visible one that has a value."""
    sheets = book.worksheets
    if (name := context.option("sheet")) is not None:
        found = [x for x in sheets if x.title == name] or [
            x for i, x in enumerate(sheets, 1) if str(i) == name
        ]
        if not found:
            listed = ", ".join(shown(sheet.title) for sheet in sheets)
            raise context.error(f"--sheet {name!r} is not among the sheets {listed}")
        return found[0]
    filled = [(i, x) for i, x in enumerate(sheets, 1) if next(_rows(x), None)]
    visible = [i for i, x in filled if x.sheet_state == "visible"] or [i for i, _ in filled]
    scores = dict.fromkeys(visible, HINTED) | dict.fromkeys(visible[:1], HINTED + CLOSE)
    readings = (
        Reading(x, scores.get(i, POSSIBLE), shown(x.title), {"sheet": str(i)}) for i, x in filled
    )
    return decide(context, "the sheet", readings) or sheets[0]


def _rows(sheet: Any) -> Iterator[Row]:
    """Yield each row up to its last value, however far to the right a cell has a style."""
    sheet.reset_dimensions()  # some writers state a wrong size
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        left = len(values) - values.count(None)  # the values still to come
        cells = []
        for value in values:
            if not left:
                break
            if value is None:
                cells.append("")
            else:
                cells.append(str(value).strip())
                left -= 1
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _source(archive: ZipFile, title: str) -> bytes:
    """Return the XML of the sheet with this title."""
    from defusedxml.ElementTree import fromstring

    book, links = (fromstring(archive.read(f"xl/{x}")) for x in _INDEXES)
    entry = next(x for x in book.iterfind(".//{*}sheet") if x.get("name") == title)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    path = next(x.get("Target") for x in links if x.get("Id") == link)
    return archive.read(path[1:] if path.startswith("/") else f"xl/{path}")


def _unmerge(rows: dict[int, list[str]], xml: bytes) -> None:
    """Copy each merged value into its cells. Text across columns is a title, and stays one."""
    from openpyxl.utils import range_boundaries

    width, last = max(map(len, rows.values()), default=0), max(rows, default=0)
    for merged in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(merged.decode())
        if value := "".join(rows.get(top, [])[left - 1 : left]):
            is_entry = is_numeral(value) and sum(map(bool, rows[top])) > 1
            right = min(right, width) if is_entry else left
            for cells in filter(None, map(rows.get, range(top, min(bottom, last) + 1))):
                cells += [""] * (right - len(cells))
                cells[left - 1 : right] = [value] * (right - left + 1)


def _doubt_formulas(xml: bytes, context: LoadContext) -> None:
    """Warn of formulas without a saved value.

    A program that writes formulas cannot work them out, and saves nothing or 0 for each.
    """
    found = _FORMULA.findall(xml)
    bare = [cell for cell, kind, value in found if not value and b't="str"' not in kind]
    zeros = [cell for cell, _, value in found if value == b"0"]
    if bare or len(zeros) == len(found) > 1:
        cells = bare or zeros
        more = f" and {len(cells) - 1:,} more" if len(cells) > 1 else ""
        context.doubt(
            f"the formula in {cells[0].decode()}{more} has no saved value"
            f"{'' if bare else ' but 0'}: open the workbook in a spreadsheet program, and save it"
        )


def _without_margin(rows: dict[int, list[str]]) -> Iterator[Row]:
    """Yield the rows without the empty columns at the left, and padded to one width.

    A lone note far to the right of the table does not widen it.
    """
    starts = (next(i for i, cell in enumerate(cells) if cell) for cells in rows.values())
    widths = sorted(map(len, rows.values())) or [0]
    left = min(starts, default=0)
    median = widths[len(widths) // 2]
    width = min(widths[-1], 100 + 4 * median)
    for number, cells in rows.items():
        yield number, (cells + [""] * (width - len(cells)))[left:]
