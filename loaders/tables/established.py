"""The rules that keep the established readings of tables.

A program that loads a file must get the same ids and distances from every release. The first
release chose columns by a few fixed rules, where today's loaders score the evidence for each
choice. Those rules stand here, and what they choose is *established*: it wins even against a
reading with a better score, which is then named in a warning (see `evidence.decide`).

So do not improve or widen these rules. New evidence belongs in the scores of the other modules.
`make compat` compares the readings with those of each release.
"""

from collections.abc import Iterable, Sequence

from navspan.loaders.evidence import HINTED, MENTIONED, PLAUSIBLE, Reading
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import Ends, TextTable
from navspan.metrics.attributes import COMMON_WEIGHT

#: Whole names of an edge's two ends. The first pair that a header has is taken.
_PLAIN_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("u", "v"),
    ("src", "dst"),
    ("origin", "destination"),
    ("source", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("parent", "child"),
    ("node1", "node2"),
    ("id1", "id2"),
    ("sourceid", "targetid"),
    ("fromid", "toid"),
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),
    ("startnode", "endnode"),
)
#: Names of a column that labels its rows, in order of preference.
_LABELS = ("name", "label", "code", "key", "iata")


def plain_ends(header: Sequence[str]) -> Ends | None:
    """Find the two columns that have the usual names of an edge's ends, such as from and to."""
    keys = [names.key(name) for name in header]
    for first, second in _PLAIN_ENDS:
        if keys.count(first) == 1 and keys.count(second) == 1:
            return keys.index(first), keys.index(second)
    return None


def weighed_pair_score(table: TextTable) -> float:
    """Score the first two of three columns as the ends of edges, if the third is named a weight.

    The result is 0 for any other table.
    """
    if len(table.header) != 3 or names.mentioning(table.header, COMMON_WEIGHT) != [2]:
        return 0
    if table.is_index(0):
        return 0
    if table.share_ids((0, 1)):
        return MENTIONED
    if not (table.may_hold_ends(0) and table.may_hold_ends(1)):
        return 0
    return HINTED if table.profile(1).numeric else MENTIONED


def common_weights(table: TextTable, columns: Iterable[int]) -> list[int]:
    """Return the columns whose names have one of the commonest words for a weight."""
    return [i for i in columns if names.score(table.header[i], COMMON_WEIGHT)]


def id_column(table: TextTable, spare: list[int]) -> int | None:
    """Find the ids among the `spare` columns. None stands for the row numbers.

    A column that is called an id comes first. Next comes the first one with unique values, of the
    table's first column, the labels, and the columns of text.
    """
    header = table.header
    called_ids = [i for i in spare if header[i] == names.FEATURE_ID and table.is_unique(i)]
    called_ids += [i for i in names.named(header, names.ID) if i in spare]
    texts = [i for i in spare if not table.profile(i).numeric]
    if called_ids:
        return called_ids[0]
    for column in [0, *names.named(header, _LABELS), *texts]:
        if column in spare and table.may_name_rows(column) and table.is_unique(column):
            return column
    return None


def named_kind(table: TextTable, ends: Reading[Ends] | None, places_score: float) -> str | None:
    """Return "edges", "places" or "points" if the header clearly says so, and otherwise None.

    `ends` is the best reading of two columns as the ends of edges, and `places_score` is the
    evidence that the table has degrees. Coordinates outweigh names such as valid_from.
    """
    header = table.header
    has_axes = names.has_axes(header)
    if plain_ends(header):
        return None if has_axes or names.named(header, names.LATITUDE) else "edges"
    if ends and ends.score > PLAUSIBLE and places_score == MENTIONED:
        is_linked = ends.score >= MENTIONED and table.share_ids(ends.value)
        latitudes = names.mentioning(header, names.LATITUDE)
        has_end_latitude = any(names.end_of(header[i]) is not None for i in latitudes)
        if is_linked or len(latitudes) > 1 or has_end_latitude:
            return "edges"
    if names.has_degrees(header):
        return "places"
    if has_axes:
        return "points"
    if places_score >= MENTIONED and names.mentioning(header, names.POSITION):
        return "places"
    return "edges" if ends and ends.established else None
