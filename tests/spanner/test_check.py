"""`check` finds each kind of breach."""

import inputs
import numpy as np
import pytest
from definition import Promise

import navspan
from navspan.spanner.packing import pack, unpack


def altered(facts=(), **arrays):
    """A spanner with some of its stored facts or arrays changed."""
    packed = pack(navspan.build(inputs.points("uniform", 200), 2))
    packed.facts.update(facts)
    for name, change in arrays.items():
        key = next(key for key in packed.arrays if key.endswith(name))
        packed.arrays[key] = change(packed.arrays[key])
    return unpack(packed)


def test_a_sound_spanner_passes_on_all_pairs():
    spanner = altered()
    report = navspan.check(spanner)
    assert report.ok and report.exhaustive
    assert (report.pairs, report.edges_weighed) == (200 * 199 // 2, spanner.edge_count)
    assert (report.worst_stretch, report.most_hops) == (pytest.approx(Promise(spanner).holds()), 2)


def test_a_sample_says_how_large_it_was():
    report = navspan.check(altered(), pairs=1000)
    assert report.ok and not report.exhaustive
    assert (report.sources, report.pairs) == (5, 5 * 195 + 10)


@pytest.mark.parametrize(
    ("change", "breach"),
    [
        ({"facts": {"stretch": 1.1}}, "stretch is exceeded"),
        ({"facts": {"faults": 2}}, "wrongly joined or apart"),
        ({"coordinates": np.flipud}, "not the true distance"),
        ({"coordinates": lambda x: x * 2}, "shorter than the true distance"),
    ],
)
def test_a_false_claim_is_a_breach(change, breach):
    report = navspan.check(altered(**change))
    assert not report.ok and breach in " ".join(report.breaches)


def test_a_hop_without_an_edge_is_a_breach():
    spanner = altered()
    edges = spanner.edges()
    spanner.edges = lambda: tuple(column[1:] for column in edges)
    assert "a hop is not a spanner edge" in " ".join(navspan.check(spanner).breaches)
