"""Distance matrices: the evidence for one, where its labels are, and reading it from a sheet."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.evidence import CERTAIN, CLEAR, CLOSE, MENTIONED, NAMED, PLAUSIBLE, Reading
from navspan.loaders.tables import numerals
from navspan.loaders.tables.columns import Row, profile_of
from navspan.loaders.tables.dialect import Sheet
from navspan.metrics import Matrix
from navspan.metrics.ids import usable_aliases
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
) -> Matrix:
    with context.naming_errors():
        return Matrix(
            distances,
            ids,
            asymmetric=context.option("asymmetric") or "mean",
            triangle=context.option("triangle") or "repair",
            missing=missing or context.option("missing"),
            max_points=context.option("max_points"),
            _repairs=context.repairs,
        )


def check_size(context: LoadContext, count: int) -> None:
    with context.naming_errors():
        check_table(count, context.option("max_points"), "a matrix", "give points or a graph")


def decimal_mark(context: LoadContext, rows: Sequence[Row], doubted: str = ",") -> str:
    sample = [cell for _, cells in rows for cell in cells]
    lines = [line for line, cells in rows for _ in cells]
    return numerals.decimal_mark(sample, lines, context, doubted)


def distances(context: LoadContext, line: int, cells: Sequence[str], mark: str) -> Weights:
    """One line of a matrix, with NaN or infinity for a missing link."""
    values, missing = numerals.parse(cells, mark, context), context.peek("missing")
    for i in np.flatnonzero(~((values >= 0) & (values <= numerals.LARGEST))).tolist():
        if (
            cells[i].lower() not in _MISSING
            and values[i] != numerals.parse([missing or ""], ".", context)[0]
        ):
            advice = f": if it means no link, give --missing {values[i]:g}" * bool(values[i] < 0)
            raise context.error(f"the distance {numerals.fault(cells[i], values[i])}{advice}", line)
    return values


def from_triangle(rows: Sequence[Weights]) -> DistanceTable | None:
    """The square of rows that each grow or shrink by one entry, with or without the diagonal."""
    steps = set(np.diff([len(row) for row in rows]).tolist())
    if steps not in ({1}, {-1}) or min(len(rows[0]), len(rows[-1])) > 1:
        return None
    if steps == {-1}:  # an upper triangle is a lower one, read from its far end
        table = from_triangle([row[::-1] for row in rows[::-1]])
        return None if table is None else table[::-1, ::-1]
    if len(rows[0]) and any(row[-1] > 0 for row in rows):
        rows = [np.empty(0), *rows]
    table = np.full((len(rows), len(rows)), np.nan)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def from_condensed(values: Weights) -> DistanceTable | None:
    """The square of an upper triangle in one row, as scipy's pdist gives it."""
    count = int((2 * len(values)) ** 0.5) + 1
    if count < 3 or count * (count - 1) != 2 * len(values):
        return None
    table = np.full((count, count), np.nan)
    table[np.triu_indices(count, 1)] = values
    return table


def square_score(block: DistanceTable, whole: bool = True, small: bool | None = None) -> float:
    """The evidence that these rows are distances. Unless they are `whole`, more follow."""
    count, width = block.shape
    if not 2 <= count <= width:
        return 0
    top, diagonal = block[:, :count].copy(), np.nan_to_num(block.diagonal())
    np.fill_diagonal(top, np.nan)
    hollow = 2 * np.count_nonzero(diagonal) < count  # measured tables have a few entries there
    huge = width > 2 and np.ptp(diagonal) == 0 and not (top >= diagonal[0]).any()
    if count < width and whole:
        return MENTIONED if hollow and width > 3 else 0  # it has been cut short
    known, lower = np.isfinite(top + top.T), np.tri(count, k=-1, dtype=np.bool_)
    mirrored = np.allclose(top[known], top.T[known], rtol=0.5 if hollow else 0.1, atol=0)
    halved = any((x[lower] == 0).all() and (x.T[lower] > 0).all() for x in (top, top.T))
    signs = [
        (_SQUARE, whole and not (width <= 3 if small is None else small)),
        (_HOLLOW if whole else _HOLLOW + CLEAR, hollow or huge),
        (_MIRRORED, mirrored or halved),
    ]
    return sum(score for score, holds in signs if holds)


def layouts(sheet: Sheet) -> Iterator[Reading[LabelLayout]]:
    """Each way of taking labels off the sheet that leaves numbers, with the evidence for it."""
    header, ids = "yes" if sheet.headed else sheet.context.peek("header"), sheet.context.peek("id")
    rows = [cells for _, cells in sheet.head]
    for layout, where in _LAYOUTS.items():
        options = {"kind": "matrix", "header": "yes" if layout.top else "no"}
        options["id"] = str(layout.label + 1) if layout.side else "none"
        suits = ids in (None, options["id"]) or (
            layout.side and rows[0][layout.label :][:1] == [ids]
        )
        if header in (None, options["header"]) and suits and len(rows) > layout.top:
            score = _layout_score(sheet, rows, layout)
            if layout.side < 2 or score == CERTAIN:
                yield Reading(layout, score, f"distances with {where}", options)


def _layout_score(sheet: Sheet, rows: list[list[str]], layout: LabelLayout) -> float:
    if min(map(len, rows[layout.top :])) < layout.side:
        return 0
    body = [cells[layout.side :] for cells in rows[layout.top :]]
    above = _top_labels(rows, layout) if layout.top else []
    beside = [cells[layout.label] for cells in rows[layout.top :]] if layout.side else []
    sample = [cell for cells in body for cell in cells[:60] if cell.lower() not in _MISSING]
    rim = [cells[0] for cells in body if cells], body[0]
    texts = sum(not numerals.is_numeral(cell) for cell in sample)
    if texts > len(sample) // 20 + (len(sample) > 3) or any(map(_is_text, rim)) or not sample:
        return 0
    agreeing = (
        len({*above}) == len(above)
        and {*beside} <= {*above}
        and not numerals.is_numeral(rows[0][0])
    )
    if not (beside and agreeing) and not all(
        _is_text(labels) or _are_numbers_as_labels(labels) for labels in (above, beside) if labels
    ):
        return 0
    values = [
        numerals.parse([x.replace(",", ".") for x in cells], ".", sheet.context) for cells in body
    ]
    if (block := from_triangle(values)) is not None:
        named = all(
            _is_text(x) or profile_of(x).counts or above == beside for x in (above, beside) if x
        )
        return NAMED if len(block) > 2 and named and len(above) == len(block) * layout.top else 0
    width = len(above) or _width(body)
    block = np.array([np.pad(row, (0, width), constant_values=np.nan)[:width] for row in values])
    score = square_score(block, sheet.whole, len(rows) <= 3)
    if not (above and beside):
        return score
    if 2 * len({*map(_unmangled, above)} & {*map(_unmangled, beside)}) <= len(beside):
        return min(score, MENTIONED) if len(above) == len(beside) else 0
    if layout.side > 1:  # above a second label stands its title, and no entry or label
        titled = rows[0][1] not in beside and not numerals.is_numeral(rows[0][1])
        return CERTAIN if titled and len(above) >= len(beside) else 0
    # The first row of any symmetric matrix repeats its first column: numbers need more proof.
    if _is_text(above) or len(rows[0]) < len(rows[1]):
        second_label = (
            above[0] not in beside
            and {*beside} <= {*above[1:]}
            and (len(above) > len(beside) if sheet.whole else above[1:2] == beside[:1])
        )
        return NAMED if second_label else CERTAIN
    if len(beside) > len(above) or (above[0] == "0" and profile_of(above).counts):
        # A data frame numbers its rows and columns whatever it holds.
        return score + CLEAR if score > PLAUSIBLE else score
    if numerals.is_numeral(rows[0][0]):
        return score - CLOSE if profile_of(above).counts else 0
    return score if rows[0][0] == body[0][0] else CERTAIN


def _is_text(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in _MISSING]
    return 2 * sum(map(numerals.is_numeral, filled)) < len(filled)


def _are_numbers_as_labels(cells: Sequence[str]) -> bool:
    return profile_of(cells).whole and len(set(cells)) == len(cells)


def _width(body: list[list[str]]) -> int:
    """An empty last column counts if it has a row."""
    filled = max(max((i + 1 for i, cell in enumerate(cells) if cell), default=0) for cells in body)
    return max(filled, min(max(map(len, body)), len(body)))


def _top_labels(rows: list[list[str]], layout: LabelLayout) -> list[str]:
    """The header without its corner cell, which R does not write."""
    labels = list(rows[0])
    cornerless = len(labels) + 1 == max(map(len, rows[1:])) and any(labels[:1])
    while labels and not labels[-1]:
        labels.pop()
    return labels if cornerless else labels[layout.side :]


def _unmangled(label: str) -> str:
    """R turns the signs in a column's name into dots, and puts an X before a digit."""
    return re.sub(r"^x(?=[\d.])", "", re.sub(r"[\W_]", ".", label.casefold()))


def read(sheet: Sheet, layout: LabelLayout) -> Matrix:
    """Converts row by row, since a hundred million cells of text would not fit in memory."""
    context, side, head = sheet.context, layout.side, [cells for _, cells in sheet.head]
    above = _top_labels(head, layout) if layout.top else []
    body = [(line, cells[side:]) for line, cells in sheet.head[layout.top :]]
    width = len(above) or _width([cells for _, cells in body])
    check_size(context, width)
    context.option("header"), context.option("id")
    mark, lines, labels = decimal_mark(context, body, sheet.doubted), [], {}
    aliases: list[str] = []
    rows: list[Weights] = []
    for line, cells in islice(sheet.rows(), layout.top, None):
        label = "".join(cells[layout.label :][:1])
        if side and (label in labels or not label):
            raise context.error(f"the label {shown(label)} is empty or repeated", line)
        check_size(context, len(rows))
        labels[label] = line
        aliases += cells[1 - layout.label :][: side == 2]
        lines.append(line)
        rows.append(distances(context, line, cells[side:], mark))
    table = from_triangle(rows)
    table = _square(context, rows, lines, width) if table is None else table
    ids = list(labels) if side and len(labels) == len(table) else above or None
    if side and above:
        order = _column_order(context, labels, above)
        table, ids = (table[:, order], ids) if len(labels) == len(table) else (table, None)
    if (side or above) and len(ids or ()) != len(table):
        raise context.error(f"a triangle of {len(table):,} points needs as many labels")
    context.facts.append("ids from the labels" if ids else "ids are row numbers")
    metric = matrix(context, table, ids)
    if len(set(aliases) - {""}) == len(metric):
        metric.aliases = usable_aliases(metric.ids, aliases)
    return metric


def _square(
    context: LoadContext, rows: list[Weights], lines: list[int], width: int
) -> DistanceTable:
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
    """For each row's label, its column. The header may differ in order, and in its spelling."""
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
