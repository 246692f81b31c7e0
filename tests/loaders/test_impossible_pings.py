"""Pings that cannot be true are pointed out, and their nodes can be left out."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import navspan
from navspan import InputError, NavspanWarning


def pings(seed, count=40):
    """Noisy times between cities, of which each has two nodes."""
    rng = np.random.default_rng(seed)
    at = np.repeat(rng.uniform(0, 200, (count // 2, 2)), 2, axis=0)
    noise = np.triu(rng.uniform(0.8, 1.5, (count, count)), 1)
    names = [f"n, {i}" for i in range(count)]
    return pd.DataFrame((cdist(at, at) + 0.3) * (noise + noise.T), names, names)


def with_echo(table, node, others):
    table.iloc[node, others] = table.iloc[others, node] = 0.05
    return table


@pytest.mark.parametrize("seed", range(5))
def test_noise_and_neighbours_are_not_impossible(seed):
    with warnings.catch_warnings(action="error"):
        navspan.load(pings(seed), triangle="keep")


@pytest.mark.parametrize("triangle", ["keep", "repair"])
@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
def test_the_node_is_named_with_the_way_to_leave_it_out(triangle, unit):
    table = with_echo(pings(0), 7, list(range(10, 40, 3))) * unit
    with pytest.warns(NavspanWarning, match=r"'n, 7' has \d+ of them \(--without 'n, 7' leaves"):
        navspan.load(table, triangle=triangle)


def test_one_link_is_blamed_on_neither_end():
    table = pings(0)
    far = int(table.iloc[7].to_numpy().argmax())
    with pytest.warns(NavspanWarning, match="1 impossibly short link.*measure again"):
        navspan.load(with_echo(table, 7, [far]), triangle="keep")


@pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
@pytest.mark.parametrize("triangle", ["keep", "repair"])
def test_a_node_that_is_left_out_plays_no_part(triangle):
    table, gone = with_echo(pings(0), 7, list(range(10, 40, 3))), ["n, 7", "n, 30"]
    found = navspan.load(table, triangle=triangle, without=gone)
    wanted = navspan.load(table.drop(index=gone, columns=gone), triangle=triangle)
    pairs = np.triu_indices(38)
    assert found.ids == wanted.ids
    assert np.array_equal(found.distances(*pairs), wanted.distances(*pairs))


def test_the_other_rows_keep_their_numbers(tmp_path):
    np.savetxt(tmp_path / "pings.txt", pings(0, 6))
    assert navspan.load(tmp_path / "pings.txt", triangle="keep", without=2).ids == [0, 1, 3, 4, 5]


def test_an_unknown_node_is_an_error():
    with pytest.raises(InputError, match="--without names 'n', which is the id of no point"):
        navspan.load(pings(0), without="n")


def test_an_update_leaves_it_out_too_until_told_otherwise(cli):
    rows = "from,to,rtt\na,b,5\nb,c,5\na,c,7\n"
    Path("all.csv").write_text(rows + "a,x,1\nb,x,5\nc,x,7\n")
    Path("fewer.csv").write_text(rows)
    cli("load", "all.csv", "--triangle", "keep", "--without", "x")
    assert cli.json("load", "all.csv", "--update")["points"] == 3
    assert cli.json("load", "fewer.csv", "--name", "all", "--update")["points"] == 3
    assert cli.json("load", "all.csv", "--update", "--without", "none")["points"] == 4


def test_dagupan(data):
    with pytest.warns(NavspanWarning, match=r"\(--without Dagupan leaves"):
        navspan.load(data("matrices/wonderproxy.csv"), triangle="keep")
