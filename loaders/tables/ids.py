"""Which column tells a table's points apart."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from navspan.loaders.context import shown
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import Table
from navspan.loaders.tables.numerals import is_numeral
from navspan.metrics.ids import plain_id

_TRIED = 50  # how many columns are tried as ids
_NAMED = 10  # the score of a column that is called an id, whose repeats are an error


def find_ids(table: Table, used: Sequence[int]) -> list[str] | None:
    """The ids, from a column that is not among the `used`. None stands for the row numbers."""
    context, spare = table.context, table.others(*used)[:_TRIED]
    scores = {column: _score(table, column) for column in spare}
    unique = {
        i: x - i / 100 for i, x in scores.items() if x >= _NAMED or (x and is_unique(table, i))
    }
    column = table.choose("id", "the ids", unique)
    if context.peek("id") is None:
        best = max(scores, key=scores.__getitem__, default=None)
        if best is not None and scores[best] > max(unique.values(), default=0) + 1:
            kept = (
                "the rows are numbered from 0" if column is None else f"took {table.title(column)}"
            )
            lack = (
                "no column is a unique id" if column is None else "the likeliest ids are not unique"
            )
            context.repairs.append(f"{lack} ({_repeat(table, best)}), so {kept} (--id)")
    if column is None:
        context.facts.append("ids are row numbers")
        return None
    context.facts.append(f"ids from {table.title(column)}")
    return unique_ids(table, column)


def _score(table: Table, column: int) -> float:
    """Numbers need a name or the first place, since a count can be unique by chance."""
    name, profile = table.header[column], table.profile(column)
    if names.key(name) in names.ID:
        return _NAMED + 4 * (len(names.ID) - names.ID.index(names.key(name)))
    if table.is_index(column):
        return 1 if profile.counts else 2
    if profile.numeric and any(is_numeral(cell) and not cell.isdigit() for cell in profile.values):
        return 0
    by_name = max(names.score(name, names.LABEL, 6.5, 5), names.score(name, names.NAMING, 5, 5))
    first = column == 0 or (column == 1 and table.is_index(0))
    return max(by_name, 0 if profile.numeric else 3) + 2.5 * first


def is_unique(table: Table, column: int) -> bool:
    cells = table.kept(table.column(column))
    return all(cells) and len(set(cells)) == len(cells)


def _repeat(table: Table, column: int) -> str:
    cells = table.kept(table.column(column))
    cell = Counter(cells).most_common(1)[0][0] if all(cells) else ""
    return f"{table.title(column)} {f'repeats {shown(cell)}' if cell else 'has an empty cell'}"


def unique_ids(table: Table, column: int) -> list[str]:
    context, cells = table.context, table.texts(column)
    kept = table.kept(cells)
    if len(set(kept)) < len(kept):
        seen: dict[str, int] = {}
        for row in np.flatnonzero(table.good).tolist():
            if (first := seen.setdefault(cells[row], row)) != row:
                raise context.error(
                    f"the id {shown(cells[row])} in {table.title(column)} is also at "
                    f"{context.unit} {table.lines[first]}: ids must be unique (see --id)",
                    table.lines[row],
                )
    foreign = Counter(plain_id(cell) for cell in kept if not cell.isascii())
    if twins := [text for text, count in foreign.items() if count > 1]:
        context.repairs.append(f"kept two Unicode spellings of {shown(twins[0])} as two ids (--id)")
    return cells
