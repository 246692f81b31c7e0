"""Delimited text as rows of cells: its delimiter, what stands above the table, its header."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from io import StringIO
from itertools import chain, islice
from typing import Self

from navspan.loaders import files
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.evidence import MENTIONED
from navspan.loaders.tables import established, names
from navspan.loaders.tables.columns import Row, TextTable
from navspan.loaders.tables.numerals import is_numeral, mostly_numerals
from navspan.metrics.repairs import counted

HEAD = 60  # the number of rows from which a table's layout is worked out
_PLAIN_WIDTH = 50
_TITLES = 20  # the most rows above it

# In order of preference: a comma may be a decimal mark, and a space may be part of a name.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_STATED = re.compile(r'"?sep=(.)"?[,;\t]*\r?\n', re.IGNORECASE)
#: A whole cell in quotes, which may hold delimiters and line breaks.
_QUOTED_CELL = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])')
_COMMENT = re.compile(r"[#%]+(?:[ \t]+|$)")


@dataclass
class Sheet:
    """A table whose first rows have been looked at, and whose others can be read once."""

    context: LoadContext
    head: list[Row]
    rest: Iterator[Row]
    delimiter: str = ""
    header: list[str] | None = None
    titles: Sequence[Row] = ()  # what stands above the table
    whole: bool = False  # whether the head is all of it
    headed: bool = False  # whether the first row is known to name the columns
    text: str = ""  # that it was split from

    @classmethod
    def of(
        cls, context: LoadContext, rows: Iterator[Row], delimiter: str = "", headed: bool = False
    ) -> Self:
        """Make a sheet of rows, setting aside the titles above the table."""
        head = list(islice(rows, HEAD + _TITLES))
        if not head:
            raise context.error("there are no rows")
        above = 0 if headed else _title_rows([cells for _, cells in head[:HEAD]])
        if above:
            context.facts.append(f"below {counted(above, 'title row')}")
        whole = len(head) < HEAD + _TITLES
        return cls(
            context, head[above:], rows, delimiter, titles=head[:above], whole=whole, headed=headed
        )

    @property
    def has_names(self) -> bool:
        return self.headed or self.context.peek("header") == "yes"

    @property
    def width(self) -> int:
        """The number of columns, without the empty ones that trailing delimiters make."""
        rows = [cells for _, cells in self.head]
        width = len(self.header) if self.header else _usual_width(rows)
        while width > 1 and not any(any(row[width - 1 : width]) for row in [self.names, *rows]):
            width -= 1
        return width

    @property
    def names(self) -> list[str]:
        return self.header or []

    @property
    def doubted(self) -> str:
        """The marks that may group thousands. Semicolons come from places where a point does."""
        return ".," if self.delimiter == ";" else ","

    def rows(self) -> Iterator[Row]:
        return chain(self.head, self.rest)

    def take_header(self) -> None:
        self.header = self.head.pop(0)[1]

    def table(self) -> TextTable:
        """Read all rows into columns."""
        width = self.width
        header = (self.names or [""] * width)[:width]
        below = self._plain_cells(width)
        if below is None:
            table = TextTable.of_rows(self.context, header, self.rows())
        else:
            cells = [cell for _, row in self.head for cell in row] + below
            lines = [line for line, _ in self.head]
            first_below = lines[-1] + 1
            lines += range(first_below, first_below + len(below) // width)
            table = TextTable(self.context, header, lines, lambda i: cells[i::width])
        table.doubted = self.doubted
        return table

    def _plain_cells(self, width: int) -> list[str] | None:
        """Split all cells below the head at once, which is far faster than the csv module.

        The result is None unless every row is full, and has no quotes or padding.
        """
        if self.whole or self.delimiter in ("", " ") or '"' in self.text:
            return None
        if not self.text or not self.head or any(len(row) != width for _, row in self.head):
            return None
        mark = re.escape(self.delimiter)
        last = self.head[-1][0]
        body = "".join(self.text.split("\n", last)[last:]).replace("\r\n", "\n").removesuffix("\n")
        row = mark.join([rf"(?!\s)[^{mark}\r\n]++(?<!\s)"] * min(width, _PLAIN_WIDTH))
        if width > _PLAIN_WIDTH or not re.fullmatch(rf"{row}(?:\n{row})*+", body):
            return None
        return body.replace("\n", self.delimiter).split(self.delimiter)


def split(text: str, context: LoadContext, *, strip: bool = True, spaces: bool = True) -> Sheet:
    """Split delimited text into rows of cells, leaving out the empty rows.

    Without `spaces`, a space is the delimiter only if the user says so.
    """
    if files.suffix(context) == ".tntp":  # whose node files pad their cells with tabs and spaces
        text = text.replace("\t", " ")
    stated = _STATED.match(text)
    if stated:
        text = text[stated.end() - 1 :]
    delimiter = _given_delimiter(context) or (stated[1] if stated else _likely_delimiter(text))
    if delimiter == " " and not spaces and not context.peek("delimiter"):
        delimiter = "\t" if files.suffix(context) == ".tsv" else ","
    context.facts.append(f"table with {_DELIMITERS.get(delimiter, repr(delimiter))}")
    context.guess(delimiter={"\t": "tab", " ": "space"}.get(delimiter, delimiter))
    sheet = Sheet.of(context, _rows(text, delimiter, context, strip), delimiter)
    sheet.text = text
    return sheet


def _given_delimiter(context: LoadContext) -> str | None:
    given = context.option("delimiter")
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(given, given)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise context.error(f"--delimiter must be one character, tab or space, not {given!r}")
    return delimiter


def _likely_delimiter(text: str) -> str:
    """Find the delimiter that cuts the most lines into the same number of cells."""
    start = _QUOTED_CELL.sub("q", text[: 1 << 20])
    filled = (line for line in StringIO(start, None) if line.strip(" \t\n,;"))
    lines = [re.sub(r'"[^"]*"', "q", line).strip("\n") for line in islice(filled, HEAD)]
    lines = [line for line in lines if not _COMMENT.match(line)]

    def agreement(delimiter: str) -> int:
        if delimiter == " ":
            rows = [line.split() for line in lines if not re.search(r"\S[,;] |\t.* ", line)]
        elif delimiter == ",":
            rows = [line.split(",") for line in lines if not _has_decimal_commas(line.split())]
        else:
            rows = [line.split(delimiter) for line in lines]
        widths = Counter(len(row) for row in rows if sum(map(bool, row)) > 1)
        return max(widths.values(), default=0)

    for mark in ",;":  # a spreadsheet's one column, beside some empty ones
        if all(re.fullmatch(rf"[^,;\t]*[^,;\s]{mark}+", line) for line in lines):
            has_spaced_numbers = all(re.search(r"\d \d", line) for line in lines[1:])
            if not (has_spaced_numbers and agreement(" ") == len(lines)):
                return mark
    return max(_DELIMITERS, key=agreement) if any(map(agreement, _DELIMITERS)) else " "


def _has_decimal_commas(words: list[str]) -> bool:
    return len(words) > 1 and all(re.fullmatch(r"[^,]*|-?\d+,\d+", word) for word in words)


def _rows(text: str, delimiter: str, context: LoadContext, strip: bool) -> Iterator[Row]:
    lines = _uncommented(StringIO(text), delimiter)
    if delimiter == " ":
        lines = (_trimmed(line.replace("\t", " ")) for line in lines)
    padded = delimiter == " " or f'{delimiter} "' in text
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=padded, strict=True)
    start = 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield start, list(map(str.strip, cells)) if strip else cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise context.error(f"the quotes or the line ends are broken ({error})", start) from None


def _trimmed(line: str) -> str:
    """Strip the spaces at either end of a line, but keep its line end."""
    return line.strip() + line[len(line.rstrip("\r\n")) :]


def _uncommented(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Yield the lines with the comments above the table blanked, so that lines keep their numbers.

    The last comment stays, without its mark, if it is the header.
    """
    above: list[str] = []
    for line in lines:
        if line.strip() and not _COMMENT.match(line.lstrip()):
            break
        above.append(line.strip())
    else:
        return
    yield from [""] * (len(above) - 1)
    if above:
        last = _COMMENT.sub("", above[-1], 1)
        cut = None if delimiter == " " else delimiter
        fits = len(last.split(cut)) == len(line.split(cut)) and has_header_names(last.split(cut))
        yield last if fits and not has_header_names(line.split(cut)) else ""
    yield line
    if delimiter == " ":
        lines = ("" if _COMMENT.match(line) else line for line in lines)
    yield from lines


def _usual_width(rows: Sequence[list[str]]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0] if rows else 0


def _title_rows(rows: list[list[str]]) -> int:
    """Count the rows that stand above the table. None of them can be a row of data."""
    lower = rows[len(rows) // 2 :]
    width = _usual_width(lower)
    numeric = any(any(map(is_numeral, row)) for row in lower)
    filled = [[cell for cell in row if cell] for row in rows]
    for i, row in enumerate(rows[:_TITLES]):
        has_number = any(map(is_numeral, row))
        if len(row) >= width > 1 and not has_number and has_header_names(row):
            return i
        if len(row) >= width - 1 and len(filled[i]) > 1 and (has_number or not numeric):
            break
    titles = (width > 1 and len(cells) == 1 and not is_numeral(cells[0]) for cells in filled)
    return next((i for i, title in enumerate(titles) if not title), 0)


def has_header_names(cells: Sequence[str]) -> bool:
    """Whether these cells name both ends of an edge, or both coordinates of a point."""
    degrees = {*names.mentioning(cells, names.LATITUDE), *names.mentioning(cells, names.LONGITUDE)}
    return (
        any(score > MENTIONED for _, score in names.ends(cells))
        or established.plain_ends(cells) is not None
        or names.has_axes(cells)
        or (names.has_degrees(cells) and len(degrees) > 1)
    )


def settle_header(sheet: Sheet) -> None:
    """Take the first row as the header if it is one."""
    given = sheet.context.option("header")
    if sheet.has_names or (given is None and _starts_with_header(sheet)):
        sheet.take_header()
    else:
        sheet.context.facts.append("no header")
    sheet.context.guess(header="no" if sheet.header is None else "yes")


def _starts_with_header(sheet: Sheet) -> bool:
    """Whether the first row names the columns. If the rows leave it open, the user is asked."""
    line, first = sheet.head[0]
    body = [cells for _, cells in sheet.head[1:]]
    if not any(map(is_numeral, first)) and (not body or _is_expected(sheet.context, first, body)):
        return True
    verdict = _is_header(first, body) if body else False
    if verdict is None:
        raise sheet.context.error(
            f"cannot tell whether {shown(sheet.delimiter.join(first))} names the columns: "
            "give --header yes or --header no",
            line,
        )
    return verdict


def _is_expected(context: LoadContext, first: list[str], body: list[list[str]]) -> bool:
    """Whether the first row has a name that an option gave, or that of a tree's parents."""
    wanted = {context.peek(name) for name in ("id", "lat", "source", "weight")}
    if wanted.intersection(first):
        return True
    is_tree = context.peek("kind") == "tree"
    return is_tree and not _recurs(first, body) and bool(names.named(first, names.PARENT))


def _recurs(first: list[str], body: list[list[str]]) -> bool:
    """Whether a cell of the first row comes again below, as an id does and a name does not."""
    return not set(filter(None, first)).isdisjoint(chain.from_iterable(body))


def _is_header(first: list[str], body: list[list[str]]) -> bool | None:
    """Whether the first row is a header, judged by the rows below. None if they leave it open."""
    corner_names = (*names.INDEX, *names.ID, *names.LABEL)
    if _numbers_its_columns(first[1:]) and names.key(first[0]) in corner_names:
        return True
    columns = ([row[i] for row in body if i < len(row)] for i in range(len(first)))
    # For each cell of the first row that stands over numbers, whether it is a number too.
    over_numbers = [
        is_numeral(cell)
        for cell, column in zip(first, columns, strict=True)
        if cell and mostly_numerals(column)
    ]
    if over_numbers and all(over_numbers):
        return None if _numbers_its_columns(first) and _differs_from(body) else False
    recurs = _recurs(first, body)
    position_names = [*names.POSITION, "wkt", "geometry", "geom"]
    if has_header_names(first) or names.mentioning(first, position_names):
        return None if recurs and not over_numbers else True
    if recurs:
        return None if first in body else False
    if over_numbers and not any(over_numbers):
        return True
    known_names = sum(names.score(cell, [*names.WEIGHT, *names.NAMING]) > 0 for cell in first)
    return True if known_names > 1 and any(names.ends(first)) else None


def _differs_from(body: list[list[str]]) -> bool:
    """Whether a first row of whole numbers would be the odd one out in some column."""
    return any(not any(cell.isdigit() for cell in column) for column in zip(*body, strict=False))


def _numbers_its_columns(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ..., as in the header of a data frame without names."""
    return len(cells) > 1 and cells == [str(i) for i in range(len(cells))]
