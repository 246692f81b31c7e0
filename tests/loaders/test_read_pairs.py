"""Files of id pairs, and the guard against formulas that our own exports put in them."""

from itertools import product

import pytest
from loading import written

from navspan import InputError, Points
from navspan.loaders import read_pairs
from navspan.support.spreadsheet import guarded, unguarded

METRIC = Points(range(7), ids=["p", "q", "007", "=1+1", " p", "u", "v"])


def pairs(folder, content, metric=METRIC, **options):
    u, v, weight = read_pairs(written(folder, content), metric, **options)
    return list(zip(u.tolist(), v.tolist(), strict=True)), weight


@pytest.mark.parametrize(
    "content",
    [
        "p,q\nq,007\nq,q\np,q\n",
        "p q\nq  007\nq\tq\np q\n",
        "Source;Target;note\np;q;x\nq;007;\nq;q;y\np;q;z\n".encode("utf-16"),
        "note,to,from\nx,q,p\nx,007,q\nx,q,q\nx,q,p\n",
        "Trips of 2024\norigin\tdest\np\tq\nq\t007\n\nq\tq\np\tq\n",
        "p, q\nq, 007\nq, q\np, q\n",
    ],
)
def test_order_and_repeats_are_kept(tmp_path, content):
    assert pairs(tmp_path, content) == ([(0, 1), (1, 2), (1, 1), (0, 1)], None)


def test_ids_that_look_like_something_else(tmp_path):
    assert pairs(tmp_path, "u,v\n'=1+1, p\n")[0] == [(5, 6), (3, 4)]
    assert pairs(tmp_path, "left,right\n0,1\n", Points([1, 2]))[0] == [(0, 1)]
    assert pairs(tmp_path, "source,target\n")[0] == []


@pytest.mark.parametrize("content", ["p,q,1.5\n", "source;target;hops;weight\np;q;2;1,5\n"])
def test_weights(tmp_path, content):
    assert pairs(tmp_path, content, weighted=True)[1].tolist() == [1.5]
    assert pairs(tmp_path, content)[1] is None
    assert pairs(tmp_path, "p,q,note\n", weighted=True)[1] is None


@pytest.mark.parametrize(
    ("content", "part"),
    [
        ("source,target\np,q\np,7\n", "input, line 3: no point has the id '7'$"),
        ("p,z\np,q\n", "line 1: no point has the id 'z'"),
        ("zz,yy\np,q\n", "line 1: no point has the id 'zz'"),
        ("p\np,q\nq,p\n", "line 1"),
        ("p,q\nq,p\np\n", "line 3"),
        ("p\nq\n", "two ids"),
        ("p,q,-1\n", "line 1.*negative"),
    ],
)
def test_a_fault_is_named(tmp_path, content, part):
    with pytest.raises(InputError, match=part):
        pairs(tmp_path, content, weighted=True)


def test_formulas_are_guarded_and_numbers_are_not():
    assert list(map(guarded, ["=1+1", "'@a", "\tx", "-x"])) == ["'=1+1", "''@a", "'\tx", "'-x"]
    for text in "-1.5", "+3e-2", "'a", "a=1", "":
        assert guarded(text) == text


def test_unguarded_inverts_guarded():
    for text in ("".join(word) for size in range(5) for word in product("'=-1a", repeat=size)):
        assert unguarded(guarded(text)) == text


def test_a_graph_file_gives_its_edges(tmp_path):
    arcs, metric = (
        "c two roads\np sp 4 4\na 1 2 5\na 2 1 5\na 2 3 7\na 3 2 7\n",
        Points([0] * 3, "321"),
    )
    found, weight = pairs(tmp_path, arcs, metric, weighted=True)
    assert found == [(2, 1), (1, 0)] and weight.tolist() == [5, 7]
    with pytest.raises(InputError, match="input: no point has the id '1'"):
        pairs(tmp_path, arcs)
