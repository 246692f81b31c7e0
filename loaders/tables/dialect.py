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
        """The rows from the header, if there is one, down."""
        head = list(islice(rows, HEAD + _TITLES))
        if not head:
            raise context.error("there are no rows")
        if above := 0 if headed else _title_rows([cells for _, cells in head[:HEAD]]):
            context.facts.append(f"below {counted(above, 'title row')}")
        whole = len(head) < HEAD + _TITLES
        return cls(context, head[above:], rows, delimiter, None, head[:above], whole, headed)

    @property
    def has_names(self) -> bool:
        return self.headed or self.context.peek("header") == "yes"

    @property
    def width(self) -> int:
        """The header's or the usual row's, without the empty columns of trailing delimiters."""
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
        """Semicolons come from places where 1.234 is over a thousand."""
        return ".," if self.delimiter == ";" else ","

    def rows(self) -> Iterator[Row]:
        return chain(self.head, self.rest)

    def take_header(self) -> None:
        self.header = self.head.pop(0)[1]

    def table(self) -> TextTable:
        width = self.width
        header, plain = (self.names or [""] * width)[:width], self._plain_cells(width)
        if plain is None:
            table = TextTable.of_rows(self.context, header, self.rows())
        else:
            cells, first = [*chain(*(row for _, row in self.head)), *plain], self.head[-1][0] + 1
            lines = [*(line for line, _ in self.head), *range(first, first + len(plain) // width)]
            table = TextTable(self.context, header, lines, lambda i: cells[i::width])
        table.doubted = self.doubted
        return table

    def _plain_cells(self, width: int) -> list[str] | None:
        """Those below the head, at a stroke, if all rows are full and have no quotes or padding."""
        if self.whole or self.delimiter in " " or '"' in self.text:
            return None
        if not self.text or not self.head or any(len(row) != width for _, row in self.head):
            return None
        mark, last = re.escape(self.delimiter), self.head[-1][0]
        body = "".join(self.text.split("\n", last)[last:]).replace("\r\n", "\n").removesuffix("\n")
        row = mark.join([rf"(?!\s)[^{mark}\r\n]++(?<!\s)"] * min(width, _PLAIN_WIDTH))
        if width > _PLAIN_WIDTH or not re.fullmatch(rf"{row}(?:\n{row})*+", body):
            return None
        return body.replace("\n", self.delimiter).split(self.delimiter)


def split(text: str, context: LoadContext, *, strip: bool = True) -> Sheet:
    """Empty rows are left out."""
    if files.suffix(context) == ".tntp":  # whose node files pad their cells with tabs and spaces
        text = text.replace("\t", " ")
    stated = _STATED.match(text)
    if stated:
        text = text[stated.end() - 1 :]
    delimiter = _given_delimiter(context) or (stated[1] if stated else _likely_delimiter(text))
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
    """The one that cuts the most lines into the same number of cells."""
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
        if all(re.fullmatch(rf"[^,;\t]*[^,;\s]{mark}+", line) for line in lines) and not (
            agreement(" ") == len(lines) and all(re.search(r"\d \d", x) for x in lines[1:])
        ):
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
    """Without the spaces at either end, but with its line end."""
    return line.strip() + line[len(line.rstrip("\r\n")) :]


def _uncommented(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Blanks the comments above the table, but for a last one that is its header."""
    above: list[str] = []
    for line in lines:
        if line.strip() and not _COMMENT.match(line.lstrip()):
            break
        above.append(line.strip())
    else:
        return
    yield from [""] * (len(above) - 1)
    if above:
        last, cut = _COMMENT.sub("", above[-1], 1), None if delimiter == " " else delimiter
        fits = len(last.split(cut)) == len(line.split(cut)) and has_header_names(last.split(cut))
        yield last if fits and not has_header_names(line.split(cut)) else ""
    yield line
    if delimiter == " ":
        lines = ("" if _COMMENT.match(line) else line for line in lines)
    yield from lines


def _usual_width(rows: Sequence[list[str]]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0] if rows else 0


def _title_rows(rows: list[list[str]]) -> int:
    """How many rows stand above the table. None of them can be a row of data."""
    lower = rows[len(rows) // 2 :]
    width, numeric = _usual_width(lower), any(any(map(is_numeral, row)) for row in lower)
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
    (line, first), body = sheet.head[0], [cells for _, cells in sheet.head[1:]]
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
    recurs = not set(filter(None, first)).isdisjoint(chain.from_iterable(body))
    return context.peek("kind") == "tree" and not recurs and bool(names.named(first, names.PARENT))


def _is_header(first: list[str], body: list[list[str]]) -> bool | None:
    """None if the rows leave it open."""
    if _numbers_its_columns(first[1:]) and names.key(first[0]) in (
        *names.INDEX,
        *names.ID,
        *names.LABEL,
    ):
        return True
    columns = ([row[i] for row in body if i < len(row)] for i in range(len(first)))
    over_numbers = [
        is_numeral(cell)
        for cell, column in zip(first, columns, strict=True)
        if cell and mostly_numerals(column)
    ]
    if over_numbers and all(over_numbers):
        return None if _numbers_its_columns(first) and _differs_from(body) else False
    # A name that comes again below is an id.
    recurs = not set(filter(None, first)).isdisjoint(chain.from_iterable(body))
    if has_header_names(first) or names.mentioning(
        first, [*names.POSITION, "wkt", "geometry", "geom"]
    ):
        return None if recurs and not over_numbers else True
    if recurs:
        return None if first in body else False
    named = sum(names.score(cell, [*names.WEIGHT, *names.NAMING]) > 0 for cell in first) > 1
    return (
        True
        if (over_numbers and not any(over_numbers)) or (named and any(names.ends(first)))
        else None
    )


def _differs_from(body: list[list[str]]) -> bool:
    """Whether a first row of whole numbers would be the odd one out in some column."""
    return any(not any(cell.isdigit() for cell in column) for column in zip(*body, strict=False))


def _numbers_its_columns(cells: list[str]) -> bool:
    """The header of a data frame without names."""
    return len(cells) > 1 and cells == [str(i) for i in range(len(cells))]
