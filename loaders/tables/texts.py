"""Texts for an edit distance: one on each line, or a column of a table."""

import re

from navspan.loaders import files
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import TextTable
from navspan.loaders.tables.dialect import HEAD, Sheet, split
from navspan.loaders.tables.ids import Naming, checked
from navspan.loaders.tables.numerals import is_numeral
from navspan.metrics import Items
from navspan.metrics.ids import usable_aliases
from navspan.metrics.repairs import counted

_TEXT_NAMES = ("text", "word", "term", "sequence", "string", "name", "title", "label")
_TABLE_SUFFIXES = (".csv", ".tsv")
_COUNTED = re.compile(r"(.*\S)\s+(\d+)")  # a text, and then a count


def _is_list(text: str, context: LoadContext) -> bool:
    """Whether the file has a text on each line, in which no mark or quote has a meaning."""
    if files.suffix(context) in _TABLE_SUFFIXES or context.peek("delimiter"):
        return False
    if context.peek("columns") or context.peek("id") not in (None, "none"):
        return False
    head = [line for line in text.split("\n", HEAD)[:HEAD] if line.strip()]
    return not any(all(mark in line for line in head) for mark in "\t;|,") or not head


def read(text: str, context: LoadContext) -> Items:
    if _is_list(text, context):
        return _from_lines(text, context)
    # A CSV file of one column has no commas, and its spaces are parts of the texts.
    is_csv = files.suffix(context) in _TABLE_SUFFIXES
    return from_sheet(split(text, context, spaces=not is_csv))


def _from_lines(text: str, context: LoadContext) -> Items:
    """Read a text from each line. If every line ends in a count, that is no part of it."""
    numbered = enumerate(map(str.strip, text.split("\n")), 1)
    rows = [(number, [line]) for number, line in numbered if line]
    context.facts.append("a text on each line")
    if rows and _has_header(context, rows[0][1][0].split(), default=False):
        del rows[0]
    found = [match for _, (line,) in rows if (match := _COUNTED.fullmatch(line))]
    if rows and len(found) == len(rows):
        context.facts.append("before a count")
        rows = [(number, [match[1]]) for (number, _), match in zip(rows, found, strict=True)]
    elif 2 * len(found) > len(rows):
        odd = next(number for number, (line,) in rows if not _COUNTED.fullmatch(line))
        context.doubt(
            f"kept the numbers at the ends of the lines in the texts, since line {odd} has none "
            "(--header yes, or --columns 1)"
        )
    return _from_table(TextTable.of_rows(context, [""], rows))


def from_sheet(sheet: Sheet) -> Items:
    first, *body = [cells for _, cells in sheet.head]
    has_numbers = any(is_numeral(cell) for row in body for cell in row)
    stands_out = has_numbers and not any(map(is_numeral, first))
    if sheet.headed or _has_header(sheet.context, first, default=stands_out):
        sheet.take_header()
    return _from_table(sheet.table())


def _has_header(context: LoadContext, first: list[str], default: bool) -> bool:
    """Whether the first row names the columns. Any word may be a text, so a guess is told."""
    given = context.option("header")
    if given is not None:
        return given == "yes"
    asked = {context.peek("columns"), context.peek("id")}.intersection(first)
    if default or not all(map(is_numeral, asked)):
        return True
    in_table = files.suffix(context) in _TABLE_SUFFIXES
    if any(map(is_numeral, first)) or not (in_table or names.named(first, _TEXT_NAMES)):
        return False
    is_header = in_table and bool(names.named(first, [*_TEXT_NAMES, *names.ID]))
    role, answer = ("a header", "yes") if is_header else ("a text", "no")
    context.doubt(f"took {shown(' '.join(first))} for {role} (--header)", header=answer)
    return is_header


def _from_table(table: TextTable) -> Items:
    """Make the items of a table's texts, which are their own ids unless --id names others."""
    context = table.context
    if not len(table):
        raise context.error("there are no texts")
    column = _text_column(table)
    cells = table.texts(column)
    naming = Naming(table.settled("id")) if table.is_settled("id") else Naming(column)
    table.close()
    if naming.ids == column:
        _drop_repeats(table, cells)
    ids, aliases = checked(table, naming).cells(table)
    with context.naming_errors():
        items = Items(table.kept(cells), context.option("distance"), ids)
    items.aliases = usable_aliases(items.ids, aliases)
    return items


def _text_column(table: TextTable) -> int:
    context = table.context
    if given := context.option("columns"):
        return table.only([table.find(name, "columns") for name in table.listed(given)], "columns")
    worded = [i for i in table.others() if not all(map(is_numeral, table.profile(i).values))]
    likely = names.named(table.header, _TEXT_NAMES) or worded or table.others()
    column = likely[0]
    if len(table.header) > 1:
        context.facts.append(f"texts from {table.title(column)}")
    if len(likely) > 1:
        note = f"took {table.title(column)} for the texts (--columns)"
        context.doubt(note, columns=table.spelling(column))
    return column


def _drop_repeats(table: TextTable, cells: list[str]) -> None:
    """Keep only the first good row of each text, and say so."""
    first: dict[str, int] = {}
    good_rows = (row for row, is_good in enumerate(table.good.tolist()) if is_good)
    repeats = [row for row in good_rows if first.setdefault(cells[row], row) != row]
    if repeats:
        table.good[repeats] = False
        table.context.repairs.append(
            f"left out {counted(len(repeats), 'repeated text')}, such as "
            f"{shown(cells[repeats[0]])} (--id none keeps them)"
        )
