"""`load --distance`, on lists, tables, arrays and frames."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas
import polars
import pytest
from scipy.spatial.distance import cdist

import navspan
from navspan import InputError, NavspanWarning

pytestmark = pytest.mark.filterwarnings("error::navspan.NavspanWarning")
ODD = ["nan", "null", "007", "7", "1.0", "NA", "#tag", '"quoted', "(x"]


def loaded(folder, text, name="words.txt", distance="levenshtein", **options):
    (folder / name).write_text(text, "utf-8")
    return navspan.load(folder / name, distance=distance, **options)


@pytest.mark.parametrize(
    ("name", "text", "options", "texts"),
    [
        ("a.txt", "\n".join(ODD), {}, ODD),
        ("a.txt", "\r\n".join(ODD[::-1]), {}, ODD[::-1]),
        ("a.txt", "\ufeff" + "".join(f"{word} 12\n" for word in ODD), {}, ODD),
        (
            "a.txt",
            "New York\nRoute 66\n\nSmith, John\n",
            {},
            ["New York", "Route 66", "Smith, John"],
        ),
        ("a.txt", "New York\t5\nnan\t4\n", {}, ["New York", "nan"]),
        ("a.txt", "007\n010\n", {}, ["007", "010"]),
        ("a.txt", "word n\ncat 1\n", {"header": True}, ["cat"]),
        ("a.csv", "count,word\n5,nan\n4,007\n", {}, ["nan", "007"]),
        ("a.csv", "en,de\ncat,Katze\ndog,Hund\n", {"columns": "de"}, ["Katze", "Hund"]),
        ("a.csv", "city\nNew York\nLa Paz\n", {"header": True}, ["New York", "La Paz"]),
        ("a.csv", "5,cat\n4,dog\n", {}, ["cat", "dog"]),
    ],
)
def test_texts_stay_text_and_are_their_own_ids(tmp_path, name, text, options, texts):
    items = loaded(tmp_path, text, name, **options)
    assert items.ids == texts
    assert items._items == texts


@pytest.mark.parametrize(
    ("name", "text", "warning", "texts"),
    [
        ("a.txt", "cat\ndog\ncat\n", "left out 1 repeated text", ["cat", "dog"]),
        ("a.txt", "word\ncat\n", "took 'word' for a text", ["word", "cat"]),
        ("a.csv", "word\ncat\n", "took 'word' for a header", ["cat"]),
        ("a.txt", "a 1\nb 2\nc\n", "line 3 has none", ["a 1", "b 2", "c"]),
    ],
)
def test_a_guess_is_told(tmp_path, name, text, warning, texts):
    with pytest.warns(NavspanWarning, match=warning):
        assert loaded(tmp_path, text, name).ids == texts


def test_other_ids_keep_equal_texts(tmp_path):
    items = loaded(tmp_path, "key,name\na,cat\nb,cat\n", "a.csv", id="key")
    assert (items.ids, items._items) == (["a", "b"], ["cat", "cat"])
    assert len(loaded(tmp_path, "cat\ncat\n", id="none")) == 2


def test_vectors_from_a_table_and_an_array(tmp_path):
    vectors = 1 - np.eye(3)  # which would pass for a matrix
    np.save(tmp_path / "a.npy", vectors)
    table = loaded(tmp_path, "nan 0 1 1\ncat 1 0 1\ndog 1 1 0\n", distance="cosine")
    assert table.ids == ["nan", "cat", "dog"]
    for items in table, navspan.load(tmp_path / "a.npy", distance="cosine"):
        np.testing.assert_allclose(items.distances(0, [1, 2]), [0.5, 0.5])


@pytest.mark.parametrize("library", [pandas, polars])
def test_frames(library):
    vectors = [[1.0, 0.0], [1.0, 1.0]]
    frame = library.DataFrame({"name": ["007", "null"], "year": [1, 9], "embedding": vectors})
    items = navspan.load(frame, distance="cityblock")
    assert (items.ids, items.distances(0, 1)) == (["007", "null"], 1)
    assert navspan.load(frame, distance="levenshtein", columns="name").distances(0, 1) == 4
    assert navspan.Items(frame["embedding"], "cityblock").distances(0, 1) == 1


@pytest.mark.parametrize(
    ("text", "distance", "message"),
    [
        ("p sp 2 1\na 1 2 5\n", "cosine", "needs vectors or texts"),
        ("1 2\n3 4\n", "nearness", "there is no distance"),
        ("key,word\n1,cat\n2,\n", "levenshtein", "line 3: 'word' is empty"),
    ],
)
def test_bad_files(tmp_path, text, distance, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, text, distance=distance)


@pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
@pytest.mark.parametrize("distance", ["levenshtein", "osa"])
def test_an_update_remembers_the_distance(cli, distance):
    Path("words.txt.gz").write_bytes(gzip.compress("\ufeffcat 9\nnan 5\n".encode()))
    cli("load", "words.txt.gz", "--distance", distance)
    Path("more.txt").write_text("cat\nnan\n007\n")
    info = json.loads(cli("load", "more.txt", "--name", "words", "--update", "--json").stdout)
    assert (info["distance"], info["points"], info["stretch"]) == (distance, 3, 3)


def test_the_command_cannot_update_a_function(cli):
    navspan.open_store("s").build("own", navspan.Items([[0], [1]], cdist))
    Path("new.txt").write_text("0\n1\n2\n")
    failed = cli("load", "new.txt", "--name", "own", "--update", "--store", "s", code=1)
    assert "update it in Python" in failed.stderr
