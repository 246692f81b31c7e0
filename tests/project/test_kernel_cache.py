"""A cached kernel follows all the code that it is made from, and nothing else."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from commands import output

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
#: `_enclose_all` is a kernel of split_tree.py, which measures with a helper of another file.
USE = """
import sys, navspan, numpy
from navspan.geometry.split_tree import _enclose_all, split_tree
assert navspan.__file__.startswith(sys.argv[1])
radius = split_tree(numpy.array([[0.0, 0.0], [6.0, 8.0]])).cell["radius"][0]
print(radius, "cached" if _enclose_all.dispatcher().stats.cache_hits else "compiled")
"""


class Installed:
    def __init__(self, site):
        self.site, self.package = site, site / "navspan"
        shutil.copytree(ROOT / "navspan", self.package, ignore=shutil.ignore_patterns("__py*"))

    def run(self):
        env = os.environ | {"PYTHONPATH": str(self.site), "PYTHONDONTWRITEBYTECODE": "1"}
        env.pop("NUMBA_CACHE_DIR", None)
        return output(sys.executable, "-c", USE, self.site, cwd=self.site, env=env).strip()

    def edit(self, name, old, new):
        text = (self.package / name).read_text()
        assert old in text
        (self.package / name).write_text(text.replace(old, new))


@pytest.fixture
def installed(tmp_path):
    copy = Installed(tmp_path)
    assert copy.run() == "5.0 compiled"
    return copy


def test_a_kernel_follows_a_helper_in_another_file_but_not_the_cli(installed):
    installed.edit("cli/__init__.py", "The command line.", "Commands.")
    assert installed.run() == "5.0 cached"
    installed.edit(
        "geometry/distances.py", "return math.sqrt(total)", "return 2 * math.sqrt(total)"
    )
    assert installed.run() == "10.0 compiled"
    assert installed.run() == "10.0 cached"


def test_a_damaged_file_is_compiled_again(installed):
    (file,) = installed.package.rglob("*_enclose_all*.kernel")
    whole = file.read_bytes()
    for damaged in b"", whole[:-100], whole[:5000] + bytes([whole[5000] ^ 1]) + whole[5001:]:
        file.write_bytes(damaged)
        assert installed.run() == "5.0 compiled"
    assert installed.run() == "5.0 cached"
