"""Damage, a full disk and kill -9, on the folder store."""

import signal
import subprocess
import sys

import inputs
import numpy as np
import pytest
from definition import same_answers

import navspan
from navspan import StoreError
from navspan.format import FORMAT

#: Replaces the spanner, and kills itself just before its n-th operation on a file in the store.
DYING = """
import os, sys, navspan
store, left = navspan.open_store(sys.argv[1]), int(sys.argv[2])
new = store.open("new")
def watch(event, arguments):
    global left
    if event in ("open", "os.rename", "os.remove") and store.location in str(arguments[0]):
        if (left := left - 1) < 0:
            os.kill(os.getpid(), 9)
sys.addaudithook(watch)
store.save("net", new, replace=True)
"""

#: The system refuses to let a file grow past a size, as a full disk does.
CRAMPED = """
import resource, sys, navspan
store = navspan.open_store(sys.argv[1])
new = store.open("new")
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
try:
    store.save("net", new, replace=True)
except navspan.StoreError as error:
    print(error)
"""


@pytest.fixture
def old():
    return navspan.build(inputs.tree("random", 80), hops=4)


@pytest.fixture
def folder(tmp_path, old):
    store = navspan.open_store(tmp_path)
    store.save("net", old)
    store.save_subgraph("net", "way", old.path(0, 1))
    return store


def file_of(tmp_path, pattern="net-*.navspan"):
    (found,) = tmp_path.glob(pattern)
    return found


def test_a_changed_byte_is_never_answered_from(folder, tmp_path, old):
    file = file_of(tmp_path)
    whole, refused = file.read_bytes(), 0
    for place in [*range(40), *np.random.default_rng(0).integers(len(whole), size=200)]:
        file.unlink()
        file.write_bytes(whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        try:
            assert same_answers(folder.open("net"), old)  # the byte was padding
        except StoreError as error:
            assert file.name in str(error)
            refused += 1
    assert refused > 200


@pytest.mark.parametrize("size", [0, 20, 1000, -1])
def test_a_cut_file_is_named_and_can_be_replaced(folder, tmp_path, old, size):
    file = file_of(tmp_path)
    file.write_bytes(file.read_bytes()[:size])
    with pytest.raises(StoreError, match="is damaged"):
        folder.open("net")
    assert [(each["name"], "damaged" in each["error"]) for each in folder.list()] == [("net", True)]
    with pytest.warns(navspan.NavspanWarning, match="'way'"):
        folder.save("net", old, replace=True)
    assert same_answers(folder.open("net"), old)


def test_a_damaged_subgraph_leaves_the_spanner_usable(folder, tmp_path, old):
    file = file_of(tmp_path, "*.subgraph")
    file.write_bytes(file.read_bytes()[:-1])
    with pytest.raises(StoreError, match="is damaged"):
        folder.open_subgraph("net", "way")
    folder.drop_subgraph("net", "way")
    assert same_answers(folder.open("net"), old)


def test_a_newer_format_is_neither_read_nor_destroyed(folder, tmp_path, old):
    file = file_of(tmp_path)
    newer = file.read_bytes()[:8] + bytes([FORMAT + 1]) + file.read_bytes()[9:]
    file.write_bytes(newer)
    for action in folder.open, folder.drop, lambda name: folder.save(name, old, replace=True):
        with pytest.raises(StoreError, match=f"format {FORMAT + 1}.*upgrade navspan"):
            action("net")
    folder.save("other", old)
    assert file.read_bytes() == newer and file_of(tmp_path, "*.subgraph")


def test_a_full_disk_keeps_the_old_spanner(folder, tmp_path, old):
    folder.save("new", navspan.build(inputs.points("uniform", 90)))
    line = [sys.executable, "-c", CRAMPED, tmp_path]
    assert "cannot use the store" in subprocess.run(line, capture_output=True, text=True).stdout
    assert same_answers(folder.open("net"), old) and len(folder.subgraphs("net")) == 1
    assert not list(tmp_path.glob("*.partial"))


@pytest.mark.filterwarnings("ignore::navspan.NavspanWarning")
@pytest.mark.slow
def test_kill_9_at_every_step_of_a_replace(folder, tmp_path, old):
    new = navspan.build(inputs.points("uniform", 90))
    folder.save("new", new)
    seen, steps = set(), 0
    while code := subprocess.run([sys.executable, "-c", DYING, tmp_path, str(steps)]).returncode:
        assert code == -signal.SIGKILL
        is_old = len(folder.open("net")) == len(old)
        assert same_answers(folder.open("net"), old if is_old else new)
        assert len(folder.subgraphs("net")) == is_old
        seen.add(is_old)
        folder.save("net", old, replace=True)
        assert not [*tmp_path.glob("*.subgraph"), *tmp_path.glob("*.partial")]
        folder.save_subgraph("net", "way", old.path(0, 1))
        steps += 1
    assert seen == {True, False}


def test_other_files_are_left_alone(folder, tmp_path):
    (tmp_path / "notes.navspan").write_text("mine")
    with pytest.warns(navspan.NavspanWarning):
        folder.drop("net")
    assert folder.list() == [] and (tmp_path / "notes.navspan").read_text() == "mine"
    with pytest.raises(StoreError, match="is a file"):
        navspan.open_store(tmp_path / "notes.navspan")


def test_a_second_drop_clears_the_subgraphs_of_a_killed_one(tmp_path):
    store, spanner = navspan.open_store(tmp_path), navspan.build(navspan.Points([0, 1]))
    store.save("gone", spanner)
    store.save_subgraph("gone", "way", spanner.path(0, 1))
    next(tmp_path.glob("*.navspan")).unlink()
    with pytest.raises(navspan.UnknownName):
        store.drop("gone")
    assert not list(tmp_path.glob("*.subgraph"))
