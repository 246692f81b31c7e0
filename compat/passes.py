"""A pytest plugin that keeps a record of the test cases that have passed on a package.

A case is known by its test's fingerprint and its parameters. One that was skipped, as for lack of
data or of a container, has not passed. Each state of the package and its libraries has a record of
its own.
"""

import hashlib
import sysconfig
from collections.abc import Generator
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import pytest

from compat.fingerprints import Suite
from compat.releases import WORK

_PARTS = "navspan", "navspan.loaders", "navspan.cypher", "navspan.docker"
_CASE = pytest.StashKey[str]()
_PASSING = pytest.StashKey[bool]()


@cache
def _record() -> Path:
    installed = Path(sysconfig.get_path("purelib"))
    libraries = sorted(path.name for path in installed.glob("*.dist-info"))  # with their versions
    state = hashlib.sha256(repr(libraries).encode())
    for part in _PARTS:
        folder = Path(str(resources.files(part)))
        for path in sorted(folder.rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                state.update(repr((path.relative_to(folder), path.read_bytes())).encode())
    (WORK / "passed").mkdir(parents=True, exist_ok=True)
    return WORK / "passed" / state.hexdigest()


@cache
def _passed_before() -> list[str]:
    _record().touch()
    return _record().read_text("utf-8").splitlines()


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    """All workers of xdist must choose the same tests, even if the record grows meanwhile."""
    node.workerinput["passed"] = _passed_before()


def not_yet_passed(config: pytest.Config, items: list[pytest.Item]) -> list[pytest.Item]:
    is_worker = hasattr(config, "workerinput")
    passed = set(config.workerinput["passed"] if is_worker else _passed_before())
    return [item for item in items if item.stash[_CASE] not in passed]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    _record()  # the package as it is before any test runs
    fingerprint = cache(Suite(config.rootpath / "tests").fingerprint)
    for item in items:
        name, _, parameters = item.nodeid.partition("::")[2].partition("[")
        outermost, _, method = name.partition("::")
        item.stash[_CASE] = f"{fingerprint(item.path, outermost)} {method} {parameters!a}"


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    item.stash[_PASSING] = item.stash.get(_PASSING, True) and report.passed
    ran = not item.config.getoption("setuponly")
    if report.when == "teardown" and item.stash[_PASSING] and ran:
        with _record().open("a", encoding="utf-8") as record:
            record.write(item.stash[_CASE] + "\n")
    return report
