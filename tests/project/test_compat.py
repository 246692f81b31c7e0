"""The guard leaves out a release's test only if the very same test has passed."""

import os
import sys
from pathlib import Path

import pytest
from commands import output

ROOT = Path(__file__).parents[2]
FILES = {
    "conftest.py": """
import pytest
pytest_plugins = ["stores"]
@pytest.fixture(autouse=True)
def apart(): return "for all"
""",
    "stores.py": """
import pytest
@pytest.fixture
def server(): return "a server"
@pytest.fixture
def database(server): return server
@pytest.fixture
def store(request): return request.getfixturevalue("database")
@pytest.fixture
def spare(): return "no test asks"
""",
    "inputs.py": """
SEED = 7
LIMITS = {}
LIMITS["most"] = 50
def points(count): return draw(count, SEED)
def draw(count, seed): return [seed] * count
def trees(): return "no test grows"
""",
    "scripts.py": "def main(): return 'in a process'",
    "deep/test_it.py": '''
import inputs
import pytest
from navspan.old import build
from navspan.other import unused
SCRIPT = "import scripts; scripts.main()"
pytestmark = pytest.mark.filterwarnings("error")
def size(x): return len(x)
@pytest.mark.parametrize("count", [1, 2])
def test_it(store, count):
    """What it shows."""
    assert size(build(inputs.points(count))) and SCRIPT
def test_manual(): assert open(__file__)
def test_any(request): assert request.getfixturevalue(SCRIPT)
''',
}


@pytest.fixture(autouse=True)
def _guard_is_importable(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)


def fingerprint(folder, name="test_it", old="", new=""):
    from compat.fingerprints import Suite

    assert any(old in text for text in FILES.values())
    (folder / "deep").mkdir(parents=True)
    for path, text in FILES.items():
        (folder / path).write_text(text.replace(old, new))
    return Suite(folder).fingerprint(folder / "deep/test_it.py", name)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" and SCRIPT", "\n    assert SCRIPT  # a comment"),
        ("What it shows.", "Other words."),
        ("size", "length"),
        ("points", "places"),
        ("navspan.other", "navspan.moved"),
        ("no test", "nobody"),
        ("def test_it", "@pytest.mark.slow\ndef test_it"),
    ],
)
def test_a_change_of_form_or_of_other_code_keeps_the_fingerprint(tmp_path, old, new):
    assert fingerprint(tmp_path / "a") == fingerprint(tmp_path / "b", old=old, new=new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" and SCRIPT", ""),
        (" and SCRIPT", " or SCRIPT"),
        ("[1, 2]", "[1, 3]"),
        ("len(x)", "1"),
        ("def size(x): return len(x)", "def size(y): return len(x)"),
        ("navspan.old", "navspan.new"),
        ("SEED = 7", "SEED = 8"),
        ("[seed] * count", "[seed]"),
        ("= 50", "= 60"),
        ("a server", "a mock"),
        ("def size", "@pytest.fixture\ndef server(): return 'its own'\ndef size"),
        ("for all", "for each"),
        ("in a process", "elsewhere"),
        ('"error"', '"ignore"'),
        ("pytest_plugins", "def pytest_runtest_call(): pass\npytest_plugins"),
    ],
)
def test_a_change_of_anything_that_a_test_uses_changes_the_fingerprint(tmp_path, old, new):
    assert fingerprint(tmp_path / "a") != fingerprint(tmp_path / "b", old=old, new=new)


@pytest.mark.parametrize("name", ["test_manual", "test_any"])
def test_a_test_that_may_use_anything_in_its_checkout_is_like_no_other(tmp_path, name):
    assert fingerprint(tmp_path / "a", name) != fingerprint(tmp_path / "b", name)


CASES = """
import os, pytest
@pytest.fixture
def ending(how):
    yield
    assert how != "bad teardown"
@pytest.mark.parametrize("how", ["passes", "fails", "skips", "bad teardown"])
def test_it(how, ending):
    if how == "skips":
        pytest.skip()
    assert how != "fails"
"""
RUNS = """
import pathlib, sys, pytest, compat.releases
compat.releases.WORK = pathlib.Path("work").absolute()
import compat.passes
class Report:
    def pytest_collection_finish(self, session):
        left = compat.passes.not_yet_passed(session.config, session.items)
        print("left:", [item.callspec.id for item in left])
pytest.main(["-p", "compat.passes", "--rootdir", sys.argv[1], sys.argv[1]], [Report()])
"""


@pytest.mark.slow
def test_only_a_case_that_passed_on_this_package_is_left_out(tmp_path):
    def left(checkout, *packages):
        (tmp_path / checkout / "tests").mkdir(parents=True)
        (tmp_path / checkout / "tests" / "test_cases.py").write_text(CASES)
        env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [*packages, ROOT]))}
        printed = output(sys.executable, "-c", RUNS, checkout, cwd=tmp_path, env=env)
        return printed.partition("left: ")[2].splitlines()[0]

    packages = tmp_path / "one", tmp_path / "other"
    for package in packages:
        for part in ".", "loaders", "cypher", "docker":
            (package / "navspan" / part).mkdir(parents=True)
            (package / "navspan" / part / "__init__.py").write_text(f"# {package.name}")
    assert left("today", packages[0]) == "['passes', 'fails', 'skips', 'bad teardown']"
    assert left("release", packages[0]) == "['fails', 'skips', 'bad teardown']"
    assert left("again", packages[1]) == "['passes', 'fails', 'skips', 'bad teardown']"
