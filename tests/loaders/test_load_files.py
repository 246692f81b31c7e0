"""What all formats share: opening, unpacking, decoding and options."""

import gzip
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from loading import load, refusal, written

import navspan
from navspan import InputError, LimitError
from navspan.loaders.options import Options, flag

POINTS = "id,x,y\nKöln,0,0\nb,3,4\n"


@pytest.mark.parametrize("name", ["absent.csv", "."])
def test_a_path_that_is_no_file(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        navspan.load(tmp_path / name)


@pytest.mark.parametrize(
    ("content", "part"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (bytes(range(128)), "binary"),
        (b"PK\x03\x04workbook", "save it as CSV"),
        (gzip.compress(POINTS.encode(), mtime=0)[:-6], "cut short"),
        (POINTS.encode() + "ÄÖÜ".encode() + b"\xff,1,1\n", "line 4: the byte 0xff"),
    ],
)
def test_content_that_is_no_input(tmp_path, content, part):
    assert part in refusal(tmp_path, content)


def test_a_code_page_is_a_stated_guess(tmp_path):
    metric, warning = load(tmp_path, POINTS.encode("cp1252"))
    assert metric.ids == ["Köln", "b"] and "--encoding" in warning
    metric, warning = load(tmp_path, "id,x,y,note\na,0,0,Köln\n".encode("cp1252"))
    assert "cp1252" in metric.source and warning == ""
    metric, warning = load(tmp_path, "id,x,y\nКиїв,0,0\n".encode("cp1251"), encoding="cp1251")
    assert (metric.ids, warning) == (["Київ"], "")
    assert "no encoding 'nonsense'" in refusal(tmp_path, POINTS, encoding="nonsense")


def test_size_limits(tmp_path):
    with pytest.raises(LimitError, match="--max-bytes"):
        load(tmp_path, gzip.compress(b"0" * (1 << 20)) * 100)
    assert "--max-bytes" in refusal(tmp_path, POINTS, max_bytes=10)
    assert "--max-points" in refusal(tmp_path, POINTS, max_points=1)


def test_the_source_says_how_the_file_was_read(tmp_path):
    assert load(tmp_path, gzip.compress(POINTS.encode("utf-16")))[0].source == (
        "gzipped, utf-16, table with commas, coordinates from 'x', 'y', ids from 'id': 2 points"
    )


def test_the_warning_points_at_the_caller(tmp_path):
    with pytest.warns(navspan.NavspanWarning) as caught:
        navspan.load(written(tmp_path, "source,target\na,b\n"))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ({"colour": "red"}, "no option 'colour'"),
        ({"kind": "cloud"}, "--kind must be one of"),
        ({"max_points": 0}, "positive integer"),
        ({"id": 1}, "--id must be text"),
        ({"id": "town"}, "--id 'town' is not among the columns 'id', 'x', 'y'"),
        ({"delimiter": "::"}, "one character"),
        ({"tips_only": True}, "--tips-only has no meaning"),
        ({"asymmetric": "min"}, "--asymmetric has no meaning"),
        ({"one_way": "drop"}, "--one-way has no meaning"),
    ],
)
def test_no_option_is_ignored(tmp_path, options, part):
    with pytest.raises(InputError, match=part):
        load(tmp_path, POINTS, **options)


def test_a_kind_that_the_format_cannot_give(tmp_path):
    assert "--kind points does not suit a tree" in refusal(tmp_path, "(a:1,b:1);", kind="points")


def test_options_import_no_numerical_library():
    code = "import sys, navspan.loaders.options; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-P", "-c", code]).returncode == 0


def test_the_manual_lists_every_option():
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    assert [option.name for option in fields(Options) if flag(option.name) not in manual] == []
