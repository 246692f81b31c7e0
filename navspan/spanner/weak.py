"""What an operator is told of the weak pairs, which `metrics/weak.py` defines."""

import warnings
from collections.abc import Sequence
from typing import Any

from navspan.errors import InputError, NavspanWarning
from navspan.metrics import Matrix
from navspan.metrics.ids import Id
from navspan.metrics.repairs import counted
from navspan.metrics.weak import Demand, WeakPair
from navspan.spanner.spanner import Spanner
from navspan.support.limits import one_of

_NAMED = 3  # pairs in one message


def weak_pairs_of(spanner: Spanner) -> Sequence[WeakPair]:
    """Return a spanner's weak pairs. A store keeps only their number, so they are found again."""
    metric = spanner.metric
    if not isinstance(metric, Matrix) or not metric._weak_count:
        return []
    if not metric._weak:
        demand = Demand(spanner.stretch, spanner.hops, spanner.faults, spanner._may_relay)
        metric._weak = metric._held_to(demand)._weak
    return metric._weak


def weak_records(spanner: Spanner) -> list[dict[str, Any]]:
    """Describe a spanner's weak pairs as JSON values."""
    return records_of(weak_pairs_of(spanner), spanner.ids, spanner.stretch)


def records_of(weak: Sequence[WeakPair], ids: Sequence[Id], stretch: float) -> list[dict[str, Any]]:
    """Describe weak pairs as JSON values: those with fewest ways first, then the loosest."""
    records: list[dict[str, Any]] = [
        {
            "source": ids[pair.u],
            "target": ids[pair.v],
            "ways": len(pair.ways),
            "best": pair.base,
            "bound": stretch * pair.ways[-1].length,
        }
        for pair in weak
    ]
    return sorted(records, key=lambda x: (x["ways"], x["best"] / (x["bound"] or 1)))


def tell_of_weak_pairs(spanner: Spanner, strict: bool) -> None:
    """Warn of the weak pairs of a new spanner, or refuse them if it is to be `strict`."""
    records = weak_records(spanner)
    if records and strict:
        raise InputError(f"--strict refuses {weak_note(spanner, records)}")
    if records:
        warnings.warn(weak_note(spanner, records), NavspanWarning, stacklevel=3)


def weak_note(spanner: Spanner, records: list[dict[str, Any]]) -> str:
    """Count the weak pairs, name the worst, and say what would help."""
    needed = spanner.faults + 1
    named = [_described(record, needed) for record in records[:_NAMED]]
    if len(records) > _NAMED:
        named.append(f"and {len(records) - _NAMED:,} more, which `navspan check --json` lists")
    has_too_few = records[0]["ways"] < needed
    advice = one_of(
        {
            "measure these pairs": True,
            "allow more relays": spanner.relays is not None,
            "raise --hops": has_too_few,
            "raise --stretch": not has_too_few,
            "lower --faults": spanner.faults > 0,
        }
    )
    lack = f"fewer than {needed} separate ways" if spanner.faults else "no way by the relays"
    return (
        f"{counted(len(records), 'weak pair')}, with no measured link and {lack} within the "
        f"stretch: {'; '.join(named)}. To mend that, {advice}"
    )


def _described(record: dict[str, Any], needed: int) -> str:
    ends, ways = f"{record['source']!r} and {record['target']!r}", record["ways"]
    bound = f"a bound of {record['bound']:.4g} against a best way of {record['best']:.4g}"
    if ways < needed:
        risk = f"{counted(ways, 'dead node')} can part them"
        return f"{ends} have only {counted(ways, 'separate way')}, so {risk}, and {bound}"
    return f"{ends} have {counted(ways, 'separate way')}, but only within {bound}"
