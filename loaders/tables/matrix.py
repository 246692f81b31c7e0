"""Distance matrices: the evidence for one, where its labels are, and reading it from a sheet."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.evidence import CERTAIN, CLEAR, CLOSE, MENTIONED, NAMED, PLAUSIBLE, Reading
from navspan.loaders.tables import numerals
from navspan.loaders.tables.columns import Row, listed_names, profile_of
from navspan.loaders.tables.dialect import Sheet
from navspan.metrics import Matrix
from navspan.metrics.ids import Id, usable_aliases
from navspan.metrics.repairs import counted
from navspan.support.arrays import DistanceTable, Weights
from navspan.support.limits import check_table

_MISSING = ("", "-", "na", "n/a", "nan", "null", "inf", "infinity", "<na>", "none")


# What each sign of distances adds to the score of a matrix.
_SQUARE = _HOLLOW = PLAUSIBLE
_MIRRORED = PLAUSIBLE - CLOSE


class LabelLayout(NamedTuple):
    """How many rows of labels there are along the top, and how many columns down the side."""

    top: int
    side: int
    label: int = 0  # the column at the side that holds the ids


_LAYOUTS = {
    LabelLayout(0, 0): "no labels",
    LabelLayout(0, 1): "labels at the side",
    LabelLayout(1, 0): "labels on top",
    LabelLayout(1, 1): "labels on top and at the side",
    LabelLayout(1, 2, 0): "labels on top and in the first of two columns",
    LabelLayout(1, 2, 1): "labels on top and in the second of two columns",
}


def matrix(
    context: LoadContext,
    distances: DistanceTable,
    ids: Sequence[str] | None,
    missing: str | None = None,
    aliases: Sequence[Id] | None = None,
) -> Matrix:
    """Make the metric of a square of distances, under the load's options."""
    names: Sequence[Id] | None = ids
    if context.option("without") is not None and distances.shape == distances.T.shape:
        everyone = range(len(distances)) if ids is None else ids
        kept = _kept_rows(context, list(map(str, everyone)))
        distances = distances[np.ix_(kept, kept)]
        names = [everyone[row] for row in kept]
        aliases = None if aliases is None else [aliases[row] for row in kept]
    with context.naming_errors():
        metric = Matrix(
            distances,
            names,
            asymmetric=context.option("asymmetric") or "mean",
            triangle=context.option("triangle") or "repair",
            missing=missing or context.option("missing"),
            max_points=context.option("max_points"),
            _repairs=context.repairs,
        )
    if aliases is not None:
        metric.aliases = usable_aliases(metric.ids, aliases)
    return metric


def _kept_rows(context: LoadContext, ids: list[str]) -> list[int]:
    """Return the rows of the points that --without does not name."""
    known, given = set(ids), context.option("without")
    named = listed_names(given, known)
    is_remembered = context.earlier.get("without") == given  # such a point may have gone by now
    for name in named:
        if name not in known and given != "none" and not is_remembered:
            raise context.error(f"--without names {shown(name)}, which is the id of no point")
    if left_out := known.intersection(named):
        context.facts.append(f"without {', '.join(map(shown, sorted(left_out)))}")
    return [row for row, point in enumerate(ids) if point not in left_out]


def check_size(context: LoadContext, count: int) -> None:
    with context.naming_errors():
        check_table(count, context.option("max_points"), "a matrix", "give points or a graph")


def decimal_mark(context: LoadContext, rows: Sequence[Row], doubted: str = ",") -> str:
    sample = [cell for _, cells in rows for cell in cells]
    lines = [line for line, cells in rows for _ in cells]
    return numerals.decimal_mark(sample, lines, context, doubted)


def distances(context: LoadContext, line: int, cells: Sequence[str], mark: str) -> Weights:
    """Parse one line of a matrix, with NaN or infinity for a missing link."""
    values = numerals.parse(cells, mark, context)
    missing = context.peek("missing")
    for i in np.flatnonzero(~((values >= 0) & (values <= numerals.LARGEST))).tolist():
        if (
            cells[i].lower() not in _MISSING
            and values[i] != numerals.parse([missing or ""], ".", context)[0]
        ):
            fault = f"the distance {numerals.fault(cells[i], values[i])}"
            if values[i] < 0:
                fault += f": if it means no link, give --missing {values[i]:g}"
            raise context.error(fault, line)
    return values


def from_triangle(rows: Sequence[Weights]) -> DistanceTable | None:
    """Make a square of the rows of a triangle, or return None if they are not one.

    The rows each grow or shrink by one entry, with or without the diagonal. The rest is NaN.
    """
    steps = set(np.diff([len(row) for row in rows]).tolist())
    if steps not in ({1}, {-1}) or min(len(rows[0]), len(rows[-1])) > 1:
        return None
    if steps == {-1}:  # an upper triangle is a lower one, read from its far end
        table = from_triangle([row[::-1] for row in rows[::-1]])
        return None if table is None else table[::-1, ::-1]
    if len(rows[0]) and any(row[-1] > 0 for row in rows):  # it has no diagonal
        rows = [np.empty(0), *rows]
    table = np.full((len(rows), len(rows)), np.nan)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def from_condensed(values: Weights) -> DistanceTable | None:
    """Make a square of an upper triangle in one row, as scipy's pdist gives it, or return None."""
    count = int((2 * len(values)) ** 0.5) + 1
    if count < 3 or count * (count - 1) != 2 * len(values):
        return None
    table = np.full((count, count), np.nan)
    table[np.triu_indices(count, 1)] = values
    return table


def square_score(block: DistanceTable, whole: bool = True, small: bool | None = None) -> float:
    """Score the evidence that these rows are distances. Unless they are `whole`, more follow.

    The signs are a square shape, unless it is `small`; a diagonal that is mostly 0 or is one huge
    value; and entries that are mirrored, or fill only one half.
    """
    count, width = block.shape
    if not 2 <= count <= width:
        return 0
    top = block[:, :count].copy()
    diagonal = np.nan_to_num(block.diagonal())
    np.fill_diagonal(top, np.nan)
    hollow = 2 * np.count_nonzero(diagonal) < count  # measured tables have a few entries there
    huge = width > 2 and np.ptp(diagonal) == 0 and not (top >= diagonal[0]).any()
    if count < width and whole:
        return MENTIONED if hollow and width > 3 else 0  # it has been cut short
    known = np.isfinite(top + top.T)
    lower = np.tri(count, k=-1, dtype=np.bool_)
    mirrored = np.allclose(top[known], top.T[known], rtol=0.5 if hollow else 0.1, atol=0)
    halved = any((x[lower] == 0).all() and (x.T[lower] > 0).all() for x in (top, top.T))
    if small is None:
        small = width <= 3
    score = 0
    if whole and not small:
        score += _SQUARE
    if hollow or huge:
        score += _HOLLOW if whole else _HOLLOW + CLEAR
    if mirrored or halved:
        score += _MIRRORED
    return score


def layouts(sheet: Sheet) -> Iterator[Reading[LabelLayout]]:
    """Yield each way of taking labels off the sheet that the options allow, with its score."""
    header = "yes" if sheet.headed else sheet.context.peek("header")
    ids = sheet.context.peek("id")
    rows = [cells for _, cells in sheet.head]
    for layout, where in _LAYOUTS.items():
        options = {"kind": "matrix", "header": "yes" if layout.top else "no"}
        options["id"] = str(layout.label + 1) if layout.side else "none"
        is_named = layout.side and layout.label < len(rows[0]) and rows[0][layout.label] == ids
        suits = ids in (None, options["id"]) or is_named
        if header in (None, options["header"]) and suits and len(rows) > layout.top:
            score = _layout_score(sheet, rows, layout)
            if layout.side < 2 or score == CERTAIN:
                yield Reading(layout, score, f"distances with {where}", options)


def _layout_score(sheet: Sheet, rows: list[list[str]], layout: LabelLayout) -> float:
    """Score the evidence that the first `rows` of a sheet are distances with these labels."""
    if min(map(len, rows[layout.top :])) < layout.side:
        return 0
    body = [cells[layout.side :] for cells in rows[layout.top :]]
    above = _top_labels(rows, layout) if layout.top else []
    beside = [cells[layout.label] for cells in rows[layout.top :]] if layout.side else []
    if not _holds_numbers(body) or not _may_be_labels(above, beside, corner=rows[0][0]):
        return 0
    values = [
        numerals.parse([x.replace(",", ".") for x in cells], ".", sheet.context) for cells in body
    ]
    if (block := from_triangle(values)) is not None:
        named = all(
            _is_text(x) or profile_of(x).counts or above == beside for x in (above, beside) if x
        )
        fits = not layout.top or len(above) == len(block)
        return NAMED if len(block) > 2 and named and fits else 0
    width = len(above) or _width(body)
    block = np.array([np.pad(row, (0, width), constant_values=np.nan)[:width] for row in values])
    score = square_score(block, sheet.whole, small=len(rows) <= 3)
    if not (above and beside):
        return score
    return _score_with_both_labels(sheet, rows, layout, above, beside, score)


def _holds_numbers(body: list[list[str]]) -> bool:
    """Whether nearly all entries are numbers, and neither the first row nor column is text."""
    sample = [cell for cells in body for cell in cells[:60] if cell.lower() not in _MISSING]
    first_column = [cells[0] for cells in body if cells]
    if not sample or _is_text(first_column) or _is_text(body[0]):
        return False
    corrupt = sum(not numerals.is_numeral(cell) for cell in sample)
    tolerated = 1 + len(sample) // 20 if len(sample) > 3 else 0
    return corrupt <= tolerated


def _may_be_labels(above: list[str], beside: list[str], corner: str) -> bool:
    """Whether the labels agree with each other, or else are text or distinct whole numbers."""
    agree = len(set(above)) == len(above) and set(beside) <= set(above)
    if beside and agree and not numerals.is_numeral(corner):
        return True
    return all(_is_text(x) or _are_numbers_as_labels(x) for x in (above, beside) if x)


def _score_with_both_labels(
    sheet: Sheet,
    rows: list[list[str]],
    layout: LabelLayout,
    above: list[str],
    beside: list[str],
    score: float,
) -> float:
    """Adjust the `score` of the entries by how well the labels above and beside them match."""
    common = set(map(_unmangled, above)) & set(map(_unmangled, beside))
    if 2 * len(common) <= len(beside):
        return min(score, MENTIONED) if len(above) == len(beside) else 0
    if layout.side > 1:  # above a second label stands its title, and no entry or label
        titled = rows[0][1] not in beside and not numerals.is_numeral(rows[0][1])
        return CERTAIN if titled and len(above) >= len(beside) else 0
    if _is_text(above) or len(rows[0]) < len(rows[1]):
        second_label = (
            above[0] not in beside
            and set(beside) <= set(above[1:])
            and (len(above) > len(beside) if sheet.whole else above[1:2] == beside[:1])
        )
        return NAMED if second_label else CERTAIN
    # The first row of any symmetric matrix repeats its first column: numbers need more proof.
    if len(beside) > len(above) or (above[0] == "0" and profile_of(above).counts):
        # A data frame numbers its rows and columns whatever it holds.
        return score + CLEAR if score > PLAUSIBLE else score
    corner = rows[0][0]
    if numerals.is_numeral(corner):
        return score - CLOSE if profile_of(above).counts else 0
    return score if corner == rows[layout.top][layout.side] else CERTAIN


def _is_text(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in _MISSING]
    return 2 * sum(map(numerals.is_numeral, filled)) < len(filled)


def _are_numbers_as_labels(cells: Sequence[str]) -> bool:
    return profile_of(cells).whole and len(set(cells)) == len(cells)


def _width(body: list[list[str]]) -> int:
    """Count the columns of entries. An empty last column counts if it has a row."""
    filled = max(max((i + 1 for i, cell in enumerate(cells) if cell), default=0) for cells in body)
    return max(filled, min(max(map(len, body)), len(body)))


def _top_labels(rows: list[list[str]], layout: LabelLayout) -> list[str]:
    """Return the header without its corner cell, which R does not write."""
    labels = list(rows[0])
    cornerless = len(labels) + 1 == max(map(len, rows[1:])) and any(labels[:1])
    while labels and not labels[-1]:
        labels.pop()
    return labels if cornerless else labels[layout.side :]


def _unmangled(label: str) -> str:
    """Return a label in a form that is the same before and after R has changed it.

    R turns the signs in a column's name into dots, and puts an X before a digit.
    """
    return re.sub(r"^x(?=[\d.])", "", re.sub(r"[\W_]", ".", label.casefold()))


def read(sheet: Sheet, layout: LabelLayout) -> Matrix:
    """Read the matrix of a sheet whose labels are known.

    It converts row by row, since a hundred million cells of text would not fit in memory.
    """
    context, side = sheet.context, layout.side
    head = [cells for _, cells in sheet.head]
    above = _top_labels(head, layout) if layout.top else []
    body = [(line, cells[side:]) for line, cells in sheet.head[layout.top :]]
    width = len(above) or _width([cells for _, cells in body])
    check_size(context, width)
    for name in "header", "id":  # mark them as used, since they chose the layout
        context.option(name)
    mark = decimal_mark(context, body, sheet.doubted)
    lines: list[int] = []
    labels: dict[str, int] = {}  # with the line of each
    aliases: list[str] = []
    rows: list[Weights] = []
    for line, cells in islice(sheet.rows(), layout.top, None):
        label = cells[layout.label] if layout.label < len(cells) else ""
        if side and (label in labels or not label):
            raise context.error(f"the label {shown(label)} is empty or repeated", line)
        check_size(context, len(rows))
        labels[label] = line
        alias_column = 1 - layout.label  # the other of two columns of labels
        if side == 2 and alias_column < len(cells):
            aliases.append(cells[alias_column])
        lines.append(line)
        rows.append(distances(context, line, cells[side:], mark))
    table = from_triangle(rows)
    if table is None:
        table = _square(context, rows, lines, width)
    table, ids = _labelled(context, table, labels if side else None, above)
    context.facts.append("ids from the labels" if ids else "ids are row numbers")
    are_distinct = len(set(aliases) - {""}) == len(table)
    return matrix(context, table, ids, aliases=aliases if are_distinct else None)


def _labelled(
    context: LoadContext, table: DistanceTable, beside: dict[str, int] | None, above: list[str]
) -> tuple[DistanceTable, list[str] | None]:
    """Return the table with its columns in the order of its rows, and its ids if it has labels."""
    if beside is None and not above:
        return table, None
    ids = above if beside is None else list(beside)
    order = _column_order(context, beside, above) if beside is not None and above else None
    if len(ids) != len(table):
        raise context.error(f"a triangle of {len(table):,} points needs as many labels")
    return (table if order is None else table[:, order]), ids


def _square(
    context: LoadContext, rows: list[Weights], lines: list[int], width: int
) -> DistanceTable:
    """Make a square of full rows, or of one condensed row or column."""
    if min(len(rows), width) == 1 and (table := from_condensed(np.concatenate(rows))) is not None:
        return table
    for row, line in zip(rows, lines, strict=True):
        if len(row) < width or not np.isnan(row[width:]).all():
            raise context.error(f"the row has {counted(len(row), 'distance')}, not {width:,}", line)
    if len(rows) != width:
        raise context.error(
            f"a matrix of {counted(width, 'column')} cannot have {counted(len(rows), 'row')}: "
            "the file may be cut short, or need another --kind or --header"
        )
    return np.array([row[:width] for row in rows])


def _column_order(context: LoadContext, lines: dict[str, int], above: list[str]) -> list[int]:
    """Find the column of each row's label. The header may differ in order and in spelling."""
    folds: list[Callable[[str], str]] = [str, str.casefold, _unmangled]
    fold = next((f for f in folds if {*map(f, lines)} == {*map(f, above)}), str.casefold)
    column = {fold(label): i for i, label in enumerate(above)}
    if column.keys().isdisjoint(map(fold, lines)) and (
        profile_of(above).counts or profile_of([*lines]).counts
    ):
        return list(range(len(above)))
    order = []
    for label, line in lines.items():
        if fold(label) not in column:
            raise context.error(f"no column has this row's label {shown(label)}", line)
        order.append(column.pop(fold(label)))
    return order
