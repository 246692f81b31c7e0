"""Hub lists: the colour table and the compact form give what the plain merge gives."""

import inputs
import numpy as np
import pytest
from definition import true_distances

import navspan
from navspan.hubs import chooser, colours
from navspan.spanner import verify
from navspan.spanner.packing import pack, unpack
from navspan.stores import bundle

SHAPES = ["uniform", "grid", "duplicates", "poles", "matrix", "zeros", "sparse", "directed"]


def built(shape, **terms):
    return navspan.build(
        inputs.digraph(90) if shape == "directed" else inputs.metric(shape, 90), **terms
    )


def answers(spanner):
    u, v = np.divmod(np.arange(90 * 90), 90)
    return [*spanner._navigate(u, v), spanner.distances(u, v)]


@pytest.mark.parametrize("hops", [2, 4])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_colour_table_agrees_with_the_merge(shape, hops, monkeypatch):
    spanner = built(shape, hops=hops)
    merged = answers(spanner)
    assert "coloured" not in vars(spanner._index.chooser)
    monkeypatch.setattr(chooser, "_FEW_PAIRS", 0)
    assert all(map(np.array_equal, answers(spanner), merged)) and spanner._index.chooser.coloured


def smallest_table(spanner, monkeypatch):
    """Give the spanner the least memory in which it makes a colour table at all."""
    monkeypatch.setattr(chooser, "_FEW_PAIRS", 0)
    for free in np.geomspace(1e3, 1e8, 200):
        monkeypatch.setattr(chooser, "free_memory", lambda free=free: free)
        if spanner._index.chooser.coloured:
            break
        del spanner._index.chooser.coloured
    return spanner._index.chooser.coloured


@pytest.mark.parametrize("shape", ["uniform", "zeros", "directed", "matrix"])
def test_a_table_that_has_room_for_only_some_hubs(shape, monkeypatch):
    spanner = built(shape, stretch=1)
    merged = answers(spanner)
    table, rest = smallest_table(spanner, monkeypatch)
    assert table.width == 32
    assert rest is not None or shape != "uniform"
    assert np.allclose(answers(spanner)[-1], true_distances(spanner.metric).ravel())
    assert all(map(np.array_equal, answers(spanner), merged))


def test_of_equally_good_hubs_the_lowest_wins_with_or_without_a_colour(monkeypatch):
    u, v = np.triu_indices(90, 1)
    graph = navspan.Graph(u, v, np.random.default_rng(0).integers(2, 7, len(u)))
    spanner = navspan.build(graph)
    lists = spanner._index.lists
    to_hub = np.full((90, len(lists.centre)), np.inf)
    to_hub[np.repeat(np.arange(90), np.diff(lists.start)), lists.hub] = lists.distance
    best = lists.centre[(to_hub[u] + to_hub[v]).argmin(axis=1)]  # the first of equal ones
    assert smallest_table(spanner, monkeypatch)[1] is not None
    found = [set(rows) - {-1} for rows in spanner.paths(u, v)[0].tolist()]
    assert found == [set(rows) for rows in zip(u, best, v, strict=True)]


@pytest.mark.parametrize("count", [40, 70, 140])
def test_rows_of_every_width_with_many_equal_ways(count, monkeypatch):
    """A clique's vertices have up to `count` hubs. Most other vertices have few."""
    u, v = np.triu_indices(count, 1)
    tails = np.arange(count, 12 * count)
    weight = np.random.default_rng(0).integers(2, 5, len(u) + len(tails))
    graph = navspan.Graph(np.append(u, tails), np.append(v, tails % 9), weight)
    spanner, pairs = navspan.build(graph), np.divmod(np.arange(4 * count**2), 2 * count)
    merged = [*spanner.paths(*pairs), spanner.distances(*pairs)]
    monkeypatch.setattr(chooser, "_FEW_PAIRS", 0)
    assert all(map(np.array_equal, [*spanner.paths(*pairs), spanner.distances(*pairs)], merged))
    table = spanner._index.chooser.coloured[0]
    assert table.wide.any() == (count > 64) and not table.wide.all()


def test_more_colours_than_one_word_and_more_hubs_than_one_colour(monkeypatch):
    monkeypatch.setattr(chooser, "_FEW_PAIRS", 0)
    complete = navspan.build(inputs.points("uniform", 150), 1)
    assert navspan.check(complete).ok and complete._index.chooser.coloured[0].width > 128
    count = 2 * (colours._MOST_TAGS + 9)
    rows = np.arange(0, count, 2)
    pairs = navspan.build(navspan.Graph(rows, rows + 1, rows + 1.0))
    assert (pairs.distances(rows, rows + 1) == rows + 1).all() and pairs._index.chooser.coloured
    assert np.isinf(pairs.distances(0, rows[1:])).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_the_compact_form_is_the_same_spanner(shape):
    spanner = built(shape)
    full, compact = pack(spanner), pack(spanner, compact=True)
    for each in unpack(full), unpack(compact):
        assert all(map(np.array_equal, answers(each), answers(spanner)))
        assert each.info() == spanner.info() and len(each.edges()[0]) == spanner.edge_count
        assert all(np.array_equal(x, full.arrays[name]) for name, x in pack(each).arrays.items())
    assert compact.facts["format"] == 2
    sizes = [sum(x.nbytes for x in each.arrays.values()) for each in (compact, full)]
    assert shape != "uniform" or sizes[0] < sizes[1] / 2


def test_huge_stars_are_checked_in_blocks(monkeypatch):
    spanner = built("uniform", faults=1)
    whole = navspan.check(spanner)
    monkeypatch.setattr(verify, "_MOST_LISTED", 0)
    monkeypatch.setattr(verify, "_BLOCK", 25)
    assert navspan.check(spanner) == whole
    packed = pack(spanner, compact=True)
    packed.facts["stretch"] = 1.01
    assert "stretch is exceeded" in " ".join(navspan.check(unpack(packed)).breaches)


def test_where_mapped_files_cannot_be_replaced_none_is_mapped(tmp_path, monkeypatch):
    monkeypatch.setattr(bundle, "MAPS_FILES", False)
    monkeypatch.delattr(bundle.mmap, "mmap")
    store, spanner = navspan.open_store(tmp_path), built("uniform")
    store.save("s", spanner)
    opened = store.open("s")
    store.save("s", built("grid"), replace=True)
    store.drop("s")
    assert all(map(np.array_equal, answers(opened), answers(spanner)))
