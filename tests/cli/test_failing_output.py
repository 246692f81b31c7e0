"""An output is whole or absent, and a command's memory follows its job and not its output."""

import os
import subprocess
import sys
import tracemalloc

import numpy as np
import openpyxl
import pytest
from commands import NAVSPAN

import navspan

SIGNALLED = """
import os, sys, navspan.cli, navspan.support.spreadsheet as sheet
sheet._line_end = lambda file: os.kill(os.getpid(), int(sys.argv[1]))
navspan.cli.main(sys.argv[2:])
"""
CRAMPED = """
import resource, navspan.cli
resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))
navspan.cli.main(["info", "line", "--json"])
"""


def line(count):
    return navspan.Graph(np.arange(count - 1), np.arange(1, count), np.ones(count - 1))


@pytest.fixture
def saved(cli):
    navspan.open_store().save("line", navspan.build(line(30)))


def others(folder):
    return sorted({path.name for path in folder.iterdir()} - {".navspan"})


@pytest.mark.slow
@pytest.mark.parametrize("words", [["tables"], ["export", "--format", "csv"]], ids=lambda x: x[0])
def test_a_signal_leaves_no_part_and_blocks_no_retry(saved, cli, tmp_path, words):
    words = *words, "line", "--out", "out"
    assert subprocess.run([sys.executable, "-c", SIGNALLED, "15", *words]).returncode == 143
    assert others(tmp_path) == []
    subprocess.run([sys.executable, "-c", SIGNALLED, "9", *words])
    assert not (tmp_path / "out").exists()
    cli(*words)
    assert others(tmp_path) == ["out"]


def test_an_interrupted_export_for_neo4j_can_be_repeated(saved, cli, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("navspan.stores.neo4j.bulk.schema_names", lambda: sys.exit(2))
        cli("db", "export", "line", "--out", "out", code=2)
    assert others(tmp_path) == []


@pytest.mark.slow
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_disk_on_standard_output_is_one_line(saved, tmp_path, unbuffered):
    env = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    for command, path in (
        ([sys.executable, "-c", CRAMPED], "out"),
        ([*NAVSPAN, "list"], "/dev/full"),
    ):
        with open(path, "w") as out:
            done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, env=env, text=True)
        assert done.returncode == 1 and done.stderr.count("\n") == 1
        assert done.stderr.startswith("Error: cannot write to standard output")


def test_what_is_replaced_keeps_its_mode(saved, cli, tmp_path):
    (tmp_path / "out.csv").touch(), (tmp_path / "tables").mkdir()
    paths = tmp_path / "out.csv", tmp_path / "tables", *tmp_path.glob(".navspan/*.navspan")
    for path in paths:
        path.chmod(0o710)
    cli("export", "line", "--out", "out.csv"), cli("tables", "line", "--out", "tables")
    navspan.open_store().save("line", navspan.build(line(9)), replace=True)
    assert [path.stat().st_mode & 0o777 for path in paths] == [0o710] * 3


def test_an_expanded_tree_never_lists_its_walks(monkeypatch):
    tree = navspan.shortest_path_tree(navspan.build(line(500)), 0)
    monkeypatch.setattr(navspan.Graph, "_walks", None)
    assert sorted(tree.expand().edges()[1]) == [*range(1, 500)]


@pytest.mark.parametrize("command", ["paths", "nearest"])
def test_a_long_output_is_not_held(cli, tmp_path, monkeypatch, command):
    navspan.open_store().save("line", navspan.build(line(300)))
    for name in "cli.query._BLOCK_CELLS", "index.base._BLOCK_CELLS":
        monkeypatch.setattr(f"navspan.{name}", 3000, raising=False)
    np.savetxt("in.csv", [[0, 299]] * 2000 if command == "paths" else range(300), "%d", ",")
    words = ["--expand"] if command == "paths" else ["--within", "999", "--among"]
    cli(command, "line", "--out", "out.csv", *words, "in.csv")
    tracemalloc.start()
    cli(command, "line", "--out", "out.csv", *words, "in.csv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6e6  # of which 4 MB are the buffer for reading


def test_a_styled_cell_far_to_the_right_does_not_widen_a_sheet(tmp_path):
    from navspan.loaders.formats.xlsx import _rows

    book = openpyxl.Workbook()
    book.active.append(["x", "y"])
    book.active["XFD1"].font = openpyxl.styles.Font(bold=True)
    book.save(tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True).active
    assert list(_rows(sheet)) == [(1, ["x", "y"])]


def test_the_advice_on_memory_fits_the_command(saved, cli, monkeypatch):
    monkeypatch.setattr(navspan, "check", lambda *_: bytearray(1 << 60))
    assert cli.error("check", "line").endswith("out of memory: ask for fewer --pairs")
