"""A wheel, and pip from a git URL, work outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from commands import output

ROOT = Path(__file__).parents[2]
FOLDERS = "navspan", "loaders", "cypher", "docker"
PIP = sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"
#: Without `site`, the editable install is out of sight, and only the libraries are borrowed.
USE = """
import sys, navspan, navspan.cypher, navspan.docker
from importlib.resources import files
assert navspan.__file__.startswith(sys.argv[1])
assert (files(navspan.docker) / "compose.yaml").is_file()
assert navspan.cypher.statement("write_edges") and "path" in navspan.cypher.catalogue()
open("line.csv", "w").write("id,x,y\\na,0,0\\nb,3,4\\n")
print(navspan.load("line.csv").ids)
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the working tree's source."""
    folder = tmp_path_factory.mktemp("source")
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, folder)
    author = "-c", "user.name=navspan", "-c", "user.email=", "-c", "commit.gpgsign=false"
    for words in ["init"], ["add", "."], [*author, "commit", "--message", "Source"]:
        output("git", *words, cwd=folder)
    return folder


@pytest.mark.parametrize("way", ["wheel", "git"])
@pytest.mark.slow
def test_an_install_holds_one_package_and_works(source, tmp_path, way):
    wanted, target = f"git+{source.as_uri()}", tmp_path / "site"
    if way == "wheel":
        output(*PIP, "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
        (wanted,) = tmp_path.glob("*.whl")
    output(*PIP, "install", "--no-deps", "--target", target, wanted)
    assert {path.name.split("-")[0] for path in target.iterdir()} == {"bin", "navspan"}
    sources = [path for name in FOLDERS for path in ROOT.glob(f"{name}/**/*.py")]
    assert len([*target.glob("navspan/**/*.py")]) == len(sources)
    libraries = [path for path in sys.path if path.endswith("-packages")]
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), *libraries])}
    python = sys.executable, "-S"
    assert "'a', 'b'" in output(*python, "-c", USE, target, cwd=tmp_path, env=env)
    assert "Usage" in output(*python, target / "bin/navspan", "--help", cwd=tmp_path, env=env)
    assert subprocess.run([*python, "-c", "import loaders"], cwd=tmp_path, env=env).returncode
