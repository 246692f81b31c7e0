"""What the names of columns and attributes mean."""

from collections.abc import Iterator, Sequence
from itertools import permutations

from navspan.loaders.evidence import CLEAR, CLOSE, HINTED, MENTIONED, NAMED
from navspan.metrics.attributes import DURATION as DURATION
from navspan.metrics.attributes import WEIGHT as WEIGHT
from navspan.metrics.attributes import key as key
from navspan.metrics.attributes import words as words

ID = ("id", "nodeid", "node", "vertex", "osmid", "identifier", "pointid")
LABEL = ("name", "label", "iata")
CODE = ("code", "key")
#: The column for a GeoJSON feature's own id, where a property is called id too.
FEATURE_ID = "feature id"
#: Words for a number that measures its row, and so is unique only by chance.
AMOUNT = (
    "pop", "population", "count", "qty", "quantity", "amount", "demand", "capacity", "size",
    "year", "elevation", "altitude", "height", "area", "value", "price", "volume", "flow", "n",
)  # fmt: skip
#: Words of a column that may well tell its rows apart.
NAMING = (
    "id", "identifiant", "no", "nr", "number", "code", "key", "name", "nom", "title", "host",
    "city", "town", "place", "station", "stop", "site", "zone", "node", "vertex", "index", "idx",
)  # fmt: skip
#: What data frames call the row numbers that they write.
INDEX = ("", "unnamed0", "index", "level0", "x1", "rownum", "featureid")
LATITUDE = ("lat", "latitude", "latitud", "latitudine", "breite", "breitengrad", "decimallatitude")
LONGITUDE = (
    "lon", "lng", "long", "longitude", "longitud", "longitudine", "decimallongitude",
    "laenge", "lange", "laengengrad", "langengrad",
)  # fmt: skip
#: One column that holds both coordinates.
POSITION = (
    "latlon", "latlng", "latlong", "lonlat", "lnglat", "longlat", "location", "position",
    "coordinates", "coords", "coordonnees", "koordinaten", "geopoint",
)  # fmt: skip
#: What a tool notes beside the time of a probe.
RECEIVED = ("received", "rcvd", "recv", "rcv", "replies", "packetsreceived")
LOSS = ("loss", "packetloss", "losspercent", "losspct")
PROBE = (*RECEIVED, *LOSS, "sent", "seq", "ttl", "timestamp", "ts")
#: Words that make a rate or a restriction of what sounds like a length.
NO_WEIGHT = (
    "speed", "maxspeed", "velocity", "kmh", "kph", "mph", "limit", "restriction", "capacity",
    "width", "height", "lanes", "marker", "post", "reverse", "id", "key",
)  # fmt: skip
AXES = (("x", "easting"), ("y", "northing"), ("z",))
#: The words by which the names of an edge's two ends differ.
ENDS = (
    ("source", "target"), ("source", "destination"), ("source", "dest"), ("source", "sink"),
    ("origin", "destination"), ("origin", "dest"), ("origin", "target"), ("orig", "dest"),
    ("src", "dst"), ("src", "dest"), ("src", "tgt"), ("from", "to"), ("u", "v"),
    ("start", "end"), ("tail", "head"), ("parent", "child"), ("init", "term"), ("von", "nach"),
    ("fromnode", "tonode"), ("startnode", "endnode"), ("fromnodeid", "tonodeid"),
    ("sourceid", "targetid"), ("fromid", "toid"), ("fnode", "tnode"),
)  # fmt: skip
#: Words for the two ends of a link in a hierarchy.
PARENT = (
    "parent", "parentid", "manager", "managerid", "mgr", "boss", "supervisor", "superior",
    "reports", "reportsto", "ancestor", "anc", "mother", "father", "broader", "ppid",
)  # fmt: skip
CHILD = ("child", "children", "childid", "subordinate", "descendant", "desc", "narrower")
#: These say so only beside a word that names a thing, as in node1 and node2.
_WEAK_ENDS = (("1", "2"), ("a", "b"), ("o", "d"), ("i", "j"), ("input", "target"))
_MEASURES = {*LATITUDE, *LONGITUDE, *WEIGHT, "x", "y", "z", "time", "date", "year", "at", "ts"}


def score(
    name: str, wanted: Sequence[str], exact: float = NAMED, mention: float = MENTIONED
) -> float:
    """Score a name for being one of the `wanted`, or for having one as a word, as stop_lat does."""
    if key(name) in wanted:
        return exact
    return 0 if set(words(name)).isdisjoint(wanted) else mention


def named(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """Find the columns with one of these names, in the order of `wanted`."""
    keys = [key(name) for name in names]
    return [i for word in wanted for i, found in enumerate(keys) if found == word]


def mentioning(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """Find the columns with one of these names, or else those that have one as a word."""
    return named(names, wanted) or [i for i, name in enumerate(names) if score(name, wanted)]


def ends(names: Sequence[str]) -> Iterator[tuple[tuple[int, int], float]]:
    """Yield each pair of columns whose names could be those of an edge's ends, with its score."""
    marks = {word for pair in (*ENDS, *_WEAK_ENDS) for word in pair}
    marked = [i for i, name in enumerate(names) if marks.intersection(words(name))][:40]
    for a, b in permutations(marked, 2):
        first, second = words(names[a]), words(names[b])
        differing = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
        shared = set(first) & set(second)
        if len(first) != len(second) or len(differing) != 1 or shared & _MEASURES:
            continue
        if differing[0] in ENDS:
            penalty = CLEAR if differing[0] == ("start", "end") else 0  # these may be times
            yield (a, b), _end_score(shared) - penalty
        elif differing[0] in _WEAK_ENDS and shared & {*NAMING}:
            yield (a, b), MENTIONED


def _end_score(shared: set[str]) -> float:
    """Score two ends by the other words in both names: from_id says more than valid_from."""
    if not shared:
        return NAMED
    if "id" in shared:
        return NAMED - CLOSE
    return MENTIONED if shared & {*NAMING} else HINTED


def end_of(name: str) -> int | None:
    """Return 0 if a word of the name marks the start of a trip, 1 for its end, or else None."""
    marks = (*ENDS, *_WEAK_ENDS[:3], ("pickup", "dropoff"), ("dep", "arr"))
    return next((end for pair in marks for end in (0, 1) if pair[end] in words(name)), None)


def has_degrees(names: Sequence[str]) -> bool:
    return bool(mentioning(names, LATITUDE) and mentioning(names, LONGITUDE))


def axes(names: Sequence[str]) -> list[list[int]]:
    """Return, for x, y and z, the columns under the first of its names that is there."""
    return [next(filter(None, (named(names, [word]) for word in words)), []) for words in AXES]


def has_axes(names: Sequence[str]) -> bool:
    return all(axes(names)[:2])
