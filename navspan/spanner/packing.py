"""A spanner as the plain values and named arrays of `navspan.format`, for stores and pickles."""

import copyreg
import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, get_type_hints

from navspan.format import ARRAYS, FACTS, format_of, places_of, refuse_newer, values_of
from navspan.hubs.lists import HubLists, hub_lists
from navspan.index import index_of
from navspan.index.navigation import Navigation
from navspan.metrics import KINDS, Metric
from navspan.metrics.base import blank
from navspan.metrics.ids import Id
from navspan.spanner.provenance import provenance_of
from navspan.spanner.spanner import Spanner, SpannerInfo
from navspan.support.arrays import Array

_WEIGHT, _DEPTH = "index.cover.forest.weight", "index.cover.forest.depth"


class Packed(NamedTuple):
    facts: dict[str, Any]  # JSON values
    ids: Sequence[Id]
    arrays: dict[str, Array]


def pack(spanner: Spanner, compact: bool = False) -> Packed:
    """Return a spanner's stored values. `compact` keeps only the hub lists, where those suffice."""
    facts = values_of(spanner, FACTS) | spanner.info()
    absent = spanner._terms.absent_relays
    facts["absent_relays"] = "" if absent is None else json.dumps(absent)
    arrays = values_of(spanner.metric, ARRAYS, "metric.") | spanner._index.arrays(compact)
    return Packed({**facts, "format": format_of({*facts, *arrays})}, spanner.ids, arrays)


def unpack(packed: Packed) -> Spanner:
    """Make a spanner of its stored values. Released pickles call this function by its name."""
    facts, ids, arrays = packed
    metric, terms = metric_of({**facts, **arrays}, ids), terms_of(facts)
    cover = _lists(metric, arrays) if "stars.start" in arrays else _navigation(facts, arrays)
    index = index_of(metric, cover, terms.stretch, terms.hops, facts.get("relaxed", False))
    return Spanner(metric, index, terms)


def _lists(metric: Metric, arrays: Mapping[str, Array]) -> HubLists:
    return hub_lists(**places_of(arrays, "_index.lists."), two_sided=metric.directed)


def _navigation(facts: Mapping[str, Any], arrays: Mapping[str, Array]) -> Navigation:
    """Assemble the stored forest and navigator. Stars have no depths, which are their weights."""
    places = places_of({_DEPTH: arrays[_WEIGHT], **arrays}, "_index.navigation.")
    derived = {f"cover.{key}": value for key, value in cover_facts(facts).items()}
    return assembled(Navigation, places | derived | {"cover.forest.stars": _DEPTH not in arrays})


def unpack_checked(packed: Packed) -> Spanner:
    """Unpack a pickle of format 2 or later. 0.1 has no such function, so it cannot misread one."""
    refuse_newer(packed.facts["format"], "the pickle")
    return unpack(packed)


def metric_of(values: Mapping[str, Any], ids: Sequence[Id]) -> Metric:
    """Make the metric of a spanner's facts and arrays, which the store has verified."""
    metric = blank(KINDS[values["metric"]])
    vars(metric).update(places_of(values, "metric."), ids=ids)
    return metric


def cover_facts(facts: Mapping[str, Any]) -> dict[str, Any]:
    """Return those fields of a cover that are stored among the facts."""
    defaults = {"stretch": 1.0, "rooted": False, "directed": False, "shape": 0, "relaxed": False}
    return {key: facts.get(key, default) for key, default in defaults.items()}


def terms_of(facts: Mapping[str, Any]) -> SpannerInfo:
    places = places_of(facts, "_terms.")
    absent = places["absent_relays"]  # stored as JSON, or as "" if no relays were named
    places["absent_relays"] = json.loads(absent) if absent else None
    return assembled(SpannerInfo, places)


def assembled(kind: Any, places: Mapping[str, Any], prefix: str = "") -> Any:
    """Make a named tuple, with those inside it, from the values of its fields by place."""
    members = {}
    for field, member in get_type_hints(kind).items():
        if prefix + field in places:
            members[field] = places[prefix + field]
        elif hasattr(member, "_fields"):
            members[field] = assembled(member, places, f"{prefix}{field}.")
    return kind(**members)


def _reduced(spanner: Spanner) -> tuple[Any, ...]:
    provenance = provenance_of(spanner)
    if provenance.reference:
        return provenance.reference
    packed = pack(spanner)
    state = {"lineage": dict(provenance.lineage), "is_update": provenance.is_update}
    return unpack if packed.facts["format"] == 1 else unpack_checked, (packed,), state


copyreg.pickle(Spanner, _reduced)
