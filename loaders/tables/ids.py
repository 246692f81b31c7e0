"""Which column tells a table's points apart, and which gives them aliases."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from navspan.loaders.context import shown
from navspan.loaders.evidence import CLOSE, HINTED, MENTIONED, NAMED, POSSIBLE
from navspan.loaders.options import as_flags
from navspan.loaders.tables import established, names
from navspan.loaders.tables.columns import TextTable
from navspan.metrics.ids import colliding, plain_id

_TRIED = 50  # how many columns are tried as ids
_TEXT = POSSIBLE + 1  # the score of any column of text
_LABEL = MENTIONED - 0.5  # of one that is called a name or a label
_FIRST = 2.5  # what the first column gets on top


Column = int | None  # None stands for the row numbers


class Naming(NamedTuple):
    """The columns that give a table's points their ids and their aliases."""

    ids: Column
    aliases: Column = None
    numbered: bool = False  # whether the row numbers are the aliases

    def cells(self, table: TextTable) -> tuple[list[str] | None, Sequence[str | int] | None]:
        """Return the ids and the aliases of the good rows."""
        ids = None if self.ids is None else table.kept(table.column(self.ids))
        if self.aliases is not None:
            return ids, table.kept(table.column(self.aliases))
        return ids, range(len(ids)) if ids and self.numbered else None


def find_ids(table: TextTable, used: Sequence[int]) -> Naming:
    """Choose the ids and the aliases among the columns that are not `used`."""
    spare = table.others(*used)[:_TRIED]
    if table.is_settled("id"):
        column = table.settled("id")
        aliases = None
        if column is not None and table.header[column] == "id":
            aliases = next((i for i in spare if table.header[i] == names.FEATURE_ID), None)
        return checked(table, Naming(column, aliases))
    by_place = established.id_column(table, spare)
    by_name = _best_named(table, spare)
    if by_name is not None and _tells_nothing(table, by_place):
        by_place, by_name = by_name, by_place
    if by_name == by_place:
        by_name = _colliding_twin(table, by_place, spare)
    return checked(table, either(table, by_place, by_name))


def _colliding_twin(table: TextTable, column: Column, spare: list[int]) -> Column:
    """Find a column with "id" added to this one's words, which gives its ids to other rows.

    Such is stop_id beside stop_code. Without a twin, the column itself is returned.
    """
    if column is None:
        return None
    words = set(names.words(table.header[column]))
    if "id" in words:
        return column
    twins = (i for i in spare if {*names.words(table.header[i])} - words == {"id"})
    return next((i for i in twins if colliding(table.column(column), table.column(i))), column)


def either(table: TextTable, first: Column, second: Column) -> Naming:
    """Take the `first` column for ids and the `second` for aliases, and warn if they collide."""
    context = table.context
    context.guess(id=table.spelling(first))
    if first == second or (second is not None and not table.is_unique(second)):
        return Naming(first)
    naming = Naming(first, second, numbered=second is None)
    ids, aliases = naming.cells(table)
    if aliases and colliding(ids or range(len(aliases)), aliases):
        if second == 0 and not table.header[0] and any(table.header):  # a data frame's index
            return Naming(first)
        titles = ["the row numbers" if i is None else table.title(i) for i in (first, second)]
        context.doubt(
            f"took {titles[0]} for the ids, and not {titles[1]}, in which the same ids mean other "
            f"points ({as_flags({'id': table.spelling(second)})})",
            id=table.spelling(first),
        )
    return naming


def checked(table: TextTable, naming: Naming) -> Naming:
    """Apply --alias to a naming, refuse repeated ids, and record what was chosen."""
    context = table.context
    if table.is_settled("alias"):
        naming = Naming(naming.ids, table.settled("alias"))
    if naming.ids is None:
        context.facts.append("ids are row numbers")
    else:
        context.facts.append(f"ids from {table.title(naming.ids)}")
        unique_ids(table, naming.ids)
    if naming.aliases is None:
        return naming
    if not table.is_unique(naming.aliases):
        if context.peek("alias"):
            raise context.error(f"aliases must be unique, but {_repeat(table, naming.aliases)}")
        return Naming(naming.ids)
    context.facts.append(f"aliases from {table.title(naming.aliases)}")
    context.guess(alias=table.spelling(naming.aliases))
    return naming


def _tells_nothing(table: TextTable, column: Column) -> bool:
    """Whether the column holds only row numbers, or amounts that happen to be distinct."""
    if column is None or (table.is_index(column) and table.profile(column).counts):
        return (
            table.header[column or 0] != names.FEATURE_ID
            or "0" in table.profile(column or 0).values
        )
    name = table.header[column]
    is_amount = table.profile(column).numeric and names.key(name) in (*names.AMOUNT, *names.WEIGHT)
    return is_amount or (table.is_index(column) and name != names.FEATURE_ID)


def _best_named(table: TextTable, spare: list[int]) -> Column:
    """Find the unique column with the best score as ids, and warn if a better one repeats."""
    scores = {column: _score(table, column) for column in spare}
    unique = {i: x for i, x in scores.items() if x >= NAMED or (x and table.is_unique(i))}
    column = max(unique, key=unique.__getitem__, default=None)
    best = max(scores, key=scores.__getitem__, default=None)
    if best is not None and scores[best] > max(unique.values(), default=0) + CLOSE:
        lack = "no column is a unique id" if column is None else "the likeliest ids are not unique"
        kept = "the rows are numbered from 0" if column is None else f"took {table.title(column)}"
        note = f"{lack} ({_repeat(table, best)}), so {kept} (--id)"
        table.context.doubt(note, id=table.spelling(column))
    return column


def _score(table: TextTable, column: int) -> float:
    """Score a column as the ids.

    Numbers need a name or the first place, since a count can be unique by chance.
    """
    name, profile = table.header[column], table.profile(column)
    if names.key(name) in names.ID:
        return NAMED + len(names.ID) - names.ID.index(names.key(name))
    if table.is_index(column):
        return POSSIBLE - CLOSE if profile.counts else POSSIBLE
    if not table.may_name_rows(column):
        return 0
    label = names.score(name, names.LABEL, _LABEL, HINTED)
    naming = names.score(name, names.NAMING, HINTED, HINTED)
    first = column == 0 or (column == 1 and table.is_index(0))
    return max(label, naming, 0 if profile.numeric else _TEXT) + (_FIRST if first else 0)


def _repeat(table: TextTable, column: int) -> str:
    """Say why a column is not unique."""
    cells = table.kept(table.column(column))
    if not all(cells):
        return f"{table.title(column)} has an empty cell"
    commonest, _ = Counter(cells).most_common(1)[0]
    return f"{table.title(column)} repeats {shown(commonest)}"


def unique_ids(table: TextTable, column: int) -> list[str]:
    """Return the cells of a column of ids, and refuse an id that is repeated."""
    context, cells = table.context, table.texts(column)
    kept = table.kept(cells)
    if len(set(kept)) < len(kept):
        seen: dict[str, int] = {}
        for row in np.flatnonzero(table.good).tolist():
            first = seen.setdefault(cells[row], row)
            if first != row:
                raise context.error(
                    f"the id {shown(cells[row])} in {table.title(column)} is also at "
                    f"{context.unit} {table.lines[first]}: ids must be unique (see --id)",
                    table.lines[row],
                )
    foreign = Counter(plain_id(cell) for cell in kept if not cell.isascii())
    if twins := [text for text, count in foreign.items() if count > 1]:
        context.repairs.append(f"kept two Unicode spellings of {shown(twins[0])} as two ids (--id)")
    return cells
