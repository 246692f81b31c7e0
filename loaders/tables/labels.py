"""What the user calls the rows of a data frame."""

from collections.abc import Sequence
from contextlib import suppress

from navspan.errors import InputError
from navspan.loaders.context import LoadContext
from navspan.loaders.options import Options
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import Row, TextTable
from navspan.loaders.tables.ids import find_ids


def name_column(
    header: list[str], rows: Sequence[Row], used: Sequence[int], indexed: int
) -> int | None:
    """Return the column that tells the rows apart, if one does that is not `used`.

    The first `indexed` columns are the frame's index. That can always stand in, so nothing is
    warned of, and any other column needs a fitting name, unless it is the first and holds text.
    """
    table = TextTable.of_rows(LoadContext("", Options()), header, rows)
    columns = [i for i in table.others(*used) if i >= indexed]
    unfit = [i for i in columns if not _may_name(table, i, is_first=i == indexed)]
    with suppress(InputError):
        return find_ids(table, [*used, *unfit]).ids
    return None


def _may_name(table: TextTable, column: int, is_first: bool) -> bool:
    name = table.header[column]
    is_named = names.score(name, [*names.ID, *names.LABEL, *names.NAMING]) or name.endswith("ID")
    is_leading_text = is_first and not table.profile(column).numeric
    return table.is_unique(column) and bool(is_named or is_leading_text)
