"""A spanner as the plain values and named arrays of `navspan.format`, for stores and pickles."""

import copyreg
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, get_type_hints

from navspan.format import ARRAYS, FACTS, STARS, format_of, places_of, refuse_newer, values_of
from navspan.graphs.labels import Labels
from navspan.metrics import KINDS, Metric
from navspan.metrics.base import blank
from navspan.metrics.ids import Id
from navspan.spanner.index import Index
from navspan.spanner.spanner import Spanner, SpannerInfo
from navspan.support.arrays import Array

_WEIGHT, _DEPTH = "index.cover.forest.weight", "index.cover.forest.depth"


class Packed(NamedTuple):
    facts: dict[str, Any]  # JSON values
    ids: Sequence[Id]
    arrays: dict[str, Array]


def pack(spanner: Spanner, compact: bool = False) -> Packed:
    """`compact` keeps only the hub lists, where all the rest follows from them."""
    facts = values_of(spanner, FACTS) | spanner.info()
    if compact and spanner.stars and not len(spanner.relay_class):
        arrays = values_of(spanner.metric, ARRAYS, "metric.") | values_of(spanner, STARS)
    else:
        arrays = values_of(spanner, ARRAYS)
        if spanner.index.cover.forest.stars:
            del arrays[_DEPTH]
    return Packed({**facts, "format": format_of({*facts, *arrays})}, spanner.ids, arrays)


def unpack(packed: Packed) -> Spanner:
    """Released pickles call this function by its name."""
    facts, ids, arrays = packed
    if "stars.start" in arrays:
        metric, lists = metric_of({**facts, **arrays}, ids), places_of(arrays, "stars.")
        turn = len(lists["centre"]) // 2 * metric.directed
        return Spanner(metric, Labels(**lists, turn=turn), terms_of(facts))
    values = {**facts, _DEPTH: arrays[_WEIGHT], **arrays}
    derived = {f"cover.{key}": value for key, value in cover_facts(facts).items()}
    index = assembled(
        Index, places_of(values, "index.") | derived | {"cover.forest.stars": _DEPTH not in arrays}
    )
    return Spanner(metric_of(values, ids), index, terms_of(facts))


def unpack_checked(packed: Packed) -> Spanner:
    """For pickles of later formats. 0.1 has no such function, so it cannot misread them."""
    refuse_newer(packed.facts["format"], "the pickle")
    return unpack(packed)


def metric_of(values: Mapping[str, Any], ids: Sequence[Id]) -> Metric:
    """The metric among a spanner's facts and arrays, which the store has verified."""
    metric = blank(KINDS[values["metric"]])
    vars(metric).update(places_of(values, "metric."), ids=ids)
    return metric


def cover_facts(facts: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a cover that are stored in other places."""
    return {key: facts.get(key, False) for key in ("stretch", "rooted", "directed")}


def terms_of(facts: Mapping[str, Any]) -> SpannerInfo:
    return assembled(SpannerInfo, places_of(facts, "terms."))


def assembled(kind: Any, places: Mapping[str, Any], prefix: str = "") -> Any:
    """A named tuple, with those inside it, from the values of its fields by place."""
    members = {}
    for field, member in get_type_hints(kind).items():
        if prefix + field in places:
            members[field] = places[prefix + field]
        elif hasattr(member, "_fields"):
            members[field] = assembled(member, places, f"{prefix}{field}.")
    return kind(**members)


def _reduced(spanner: Spanner) -> tuple[Any, ...]:
    if spanner.reference:
        return spanner.reference
    packed = pack(spanner)
    return unpack if packed.facts["format"] == 1 else unpack_checked, (packed,)


copyreg.pickle(Spanner, _reduced)
