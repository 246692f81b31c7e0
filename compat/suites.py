"""A release's own tests, run on today's package.

This is also the pytest plugin of that run. A test that needs a private name is skipped once that
name is gone, and one that a correction outdates has to fail. A case that has passed on this very
package, in today's suite or in another release's, is not run again.
"""

import ast
import importlib
import os
import re
import subprocess
import sys
import tomllib
from collections.abc import Generator, Iterator
from fnmatch import fnmatchcase
from functools import partial
from itertools import product
from operator import attrgetter
from pathlib import Path
from typing import Any, NoReturn

import pytest

from compat.corrections import CORRECTIONS
from compat.passes import not_yet_passed
from compat.releases import RELEASES, ROOT, checkout, environment

_PUBLIC_MODULES = ("navspan", "navspan.cli", "navspan.server")
#: Tests of the release's own source, pages and private structures, and of the server's life cycle.
_NOT_PROGRAMS = (
    *("tests/trees", "tests/test_server.py", "tests/test_container.py"),
    *(f"tests/project/test_{x}.py" for x in ("contracts", "install", "kernel_cache", "layers")),
    *(f"tests/database/test_{x}.py" for x in ("browser", "interruptions", "plans", "recovery")),
    *("tests/stores/test_format.py", "tests/covers/test_blocks.py"),
    "tests/project/test_compat.py",
    "tests/stores/test_released_formats.py",  # today's own copy reads the same files
)
_DESCRIPTIONS = "not (is_described or in_the_reference or in_the_schema or lead_ or every_option)"
#: These take a minute or more each, and today's tests repeat them.
_REPEATED = "not (import_equals_a_save or eight_threads or nowhere_to_write or from_a_sample)"


def breaches(release: str, tried: str | None, more: list[str]) -> Iterator[str]:
    print(f"{release}: running those of its tests that have not passed yet", flush=True)
    folder = checkout(RELEASES[release])
    # Without -P, the release's own copy of this package would be imported.
    command = [sys.executable, "-P", "-m", "pytest", "-q", "-rfE"]
    command += ["-p", "compat.passes", "-p", "compat.suites"]
    command += ["--numprocesses=2", "--dist=loadgroup", "-k", f"{_DESCRIPTIONS} and {_REPEATED}"]
    command += [*(f"--ignore={path}" for path in _NOT_PROGRAMS), *more]
    # The real files are in the comparison of readings, and building them again shows no more.
    settings = environment(tried) | {"NAVSPAN_RELEASE": release, "NAVSPAN_DATA": ""}
    code = subprocess.run(command, cwd=folder, env=settings).returncode
    if code not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
        yield f"the tests of {release} fail"


class Gone:
    """Stands for a private name that today's package lacks."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __call__(self, *arguments: Any, **more: Any) -> NoReturn:
        pytest.skip(f"{self._name} was private")

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or name == "pytestmark":  # pytest looks at every global
            raise AttributeError(name)
        self()


def _private_imports(folder: Path) -> Iterator[tuple[str, str]]:
    for path in folder.glob("tests/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            module = isinstance(node, ast.ImportFrom) and node.module or ""
            if module.startswith("navspan") and module not in _PUBLIC_MODULES:
                yield from ((module, each.name) for each in node.names)


def _reveal_internal_members() -> None:
    """Give internal members the names that they had without an underscore, for the tests' helpers.

    A name that the release's manual has is left alone, since the package itself must keep it,
    unless the manual means a method of Spanner, as with `table`.
    """
    import navspan

    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    hidden = settings["tool"]["ruff"]["lint"]["flake8-self"]["extend-ignore-names"]
    if hasattr(navspan.Metric, "rows_of"):  # an earlier commit is being tried
        return
    for kind, name in product((navspan.Metric, navspan.Spanner, navspan.Store), hidden):
        old = name.removeprefix("_")
        is_public = _is_in_the_manual(old) and not hasattr(navspan.Spanner, old)
        if not hasattr(kind, old) and not is_public:
            setter = partial(lambda name, owner, value: setattr(owner, name, value), name)
            setattr(kind, old, property(attrgetter(name), setter))


def _is_in_the_manual(name: str) -> bool:
    manual = checkout(RELEASES[os.environ["NAVSPAN_RELEASE"]]) / "docs" / "api.md"
    return bool(re.search(rf"`[\w.]*\b{name}\b", manual.read_text("utf-8")))


def pytest_load_initial_conftests() -> None:
    _reveal_internal_members()
    for module, name in sorted(set(_private_imports(Path.cwd()))):
        try:
            exec(f"from {module} import {name}", {})
        except ModuleNotFoundError:
            sys.modules[module] = type(sys)(module)
        except ImportError:
            pass
        else:
            continue
        setattr(importlib.import_module(module), name, Gone(f"{module}.{name}"))


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(
    config: pytest.Config, items: list[pytest.Item]
) -> Generator[None, None, None]:
    for item in items:  # before xdist reads the groups
        item.add_marker(pytest.mark.xdist_group(_group(item)))
    yield
    wanted = set(not_yet_passed(config, items))
    for correction in CORRECTIONS:
        for item in items if os.environ["NAVSPAN_RELEASE"] in correction.releases else ():
            if any(fnmatchcase(item.name, pattern) for pattern in correction.tests):
                item.add_marker(pytest.mark.xfail(reason=correction.reason, strict=True))
                wanted.add(item)
    config.hook.pytest_deselected(items=[item for item in items if item not in wanted])
    items[:] = [item for item in items if item in wanted]


def _group(item: Any) -> str:
    """One worker runs a group. Tests take turns at the server, and a file's tests share builds."""
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    if "neo4j_server" in item.fixturenames or parameters.get("store") == "neo4j":
        return "neo4j"
    return item.path.stem


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call() -> Generator[None, None, None]:
    """A member is public if the release's manual names it."""
    try:
        yield
    except AttributeError as error:
        name = re.findall(r"has no attribute '(\w+)'", str(error))
        if not name or _is_in_the_manual(name[0]):
            raise
        pytest.skip(f"{name[0]} was private")
    except ImportError as error:
        if not re.search(r"No module named 'navspan\.\w+\.\w+'", str(error)):
            raise
        pytest.skip(f"a private module has moved: {error}")
