"""`check` finds each kind of breach."""

import inputs
import numpy as np
import pytest
from definition import Promise, true_distances, weight_table

import navspan
from navspan.spanner import verify
from navspan.spanner.packing import pack, unpack


def altered(facts=(), hops=2, **arrays):
    """A spanner with some of its stored facts or arrays changed."""
    packed = pack(navspan.build(inputs.points("uniform", 200), 2, hops))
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
        ({"coordinates": lambda x: x * 2, "hops": 4}, "shorter than the true distance"),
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


def tampered(change_edges=lambda edges: edges, change_paths=lambda *found: found, **terms):
    spanner = navspan.build(inputs.points("uniform", 40), 2, **terms)
    edges, paths = spanner.edges(), spanner.paths
    spanner.edges = lambda: change_edges(edges)
    spanner.paths = lambda u, v, avoid=(): change_paths(*paths(u, v), u, v)[:2]
    return " ".join(navspan.check(spanner).breaches)


def one_way(rows, length, u, v):
    return rows, np.where(np.asarray(u) > v, length * 1.01, length)


@pytest.mark.parametrize(
    ("change", "breach"),
    [
        ({"change_edges": lambda edges: [np.r_[x, x[:1]] for x in edges]}, "listed twice"),
        ({"change_edges": lambda edges: [x[1:] for x in edges]}, "edges, not"),
        ({"change_paths": lambda rows, length, *_: (np.roll(rows, 1, 0), length)}, "wrong ends"),
        ({"change_paths": one_way}, "not the sum of its edges: 780 times"),
        ({"faults": 1}, "uses an avoided point"),
    ],
)
def test_each_other_breach_has_its_message(change, breach):
    assert breach in tampered(**change)


@pytest.mark.parametrize("shape", ["uniform", "path"])
def test_an_index_of_more_hops_than_promised_is_a_breach(shape):
    packed = pack(navspan.build(inputs.metric(shape, 200), hops=6))
    packed.facts["hops"] = 2
    assert "too many hops" in " ".join(navspan.check(unpack(packed)).breaches)


@pytest.mark.parametrize("cover", ["hub", "robust"])
def test_every_lost_edge_that_breaks_a_fault_is_found(cover, monkeypatch):
    monkeypatch.setattr(verify, "_FAULT_TRIALS", 0)
    spanner = navspan.build(inputs.points("uniform", 16), 2, faults=1, cover=cover)
    whole, true, broken = spanner.edges(), true_distances(spanner.metric), 0
    assert navspan.check(spanner).ok and navspan.check(spanner).exhaustive
    for lost in range(len(whole[0])):
        spanner.edges = lambda lost=lost: [np.delete(column, lost) for column in whole]
        edge = weight_table(16, *spanner.edges())
        relays = (edge[:, :, None] + edge <= 2 * true[:, None, :]).sum(axis=1)
        if ((relays < 2) & np.isinf(edge) & (true > 0)).any():
            broken += 1
            assert "too few good relays" in " ".join(navspan.check(spanner).breaches)
    assert broken > 10


def test_faults_above_two_hops_are_said_to_be_sampled(cli):
    spanner = navspan.build(inputs.points("uniform", 40), 3, 4, faults=1, cover="robust")
    report = navspan.check(spanner)
    assert report.ok and report.faults_sampled and not report.exhaustive
    navspan.open_store().save("deep", spanner)
    assert "all 780 pairs, with faults sampled" in cli("check", "deep").stdout
