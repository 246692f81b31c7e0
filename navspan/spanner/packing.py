"""A spanner as plain values and named arrays. The names and types are those of stored format 1."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, get_type_hints

from navspan.metrics import KINDS
from navspan.metrics.ids import Id
from navspan.spanner.index import Index
from navspan.spanner.spanner import Spanner, Terms
from navspan.support.arrays import Array, frozen
from navspan.trees.forest import is_stars


class Packed(NamedTuple):
    facts: dict[str, Any]  # JSON values
    ids: Sequence[Id]
    arrays: dict[str, Array]


def pack(spanner: Spanner) -> Packed:
    metric, cover = spanner.metric, spanner._index.cover
    facts = {**spanner.info(), "geographic": metric.geographic, "rooted": cover.rooted}
    arrays = {f"metric.{name}": array for name, array in metric._arrays().items()}
    arrays.update(_leaves("index", spanner._index))
    if is_stars(cover.forest):
        del arrays["index.cover.forest.depth"]
    return Packed({**facts, "source": metric.source}, metric.ids, arrays)


def unpack(packed: Packed) -> Spanner:
    facts, ids, arrays = packed
    values: dict[str, Any] = {name: frozen(array) for name, array in arrays.items()}
    own = {name[7:]: array for name, array in values.items() if name.startswith("metric.")}
    metric = KINDS[facts["metric"]]._restore(ids, own, facts["geographic"])
    metric.source = facts["source"]
    values.setdefault("index.cover.forest.depth", values["index.cover.forest.weight"])
    values["index.cover.stretch"], values["index.cover.rooted"] = facts["stretch"], facts["rooted"]
    return Spanner(metric, _assemble("index", Index, values), terms_of(facts))


def terms_of(facts: Mapping[str, Any]) -> Terms:
    return Terms(*(facts[name] for name in Terms._fields))


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Array]]:
    if isinstance(value, tuple):
        for field, member in value._asdict().items():  # type: ignore[attr-defined]
            yield from _leaves(f"{name}.{field}", member)
    elif hasattr(value, "dtype"):
        yield name, value


def _assemble(name: str, kind: Any, values: Mapping[str, Any]) -> Any:
    if name in values:
        return values[name]
    fields = get_type_hints(kind).items()
    return kind(*(_assemble(f"{name}.{field}", member, values) for field, member in fields))
