"""The Cypher text that a release printed gives right answers on spanners that are saved today."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from compat.releases import RELEASES, environment
from navspan.server import LocalServer

_PRINT_CATALOGUE = """
import json
from click.testing import CliRunner
from navspan.cli import main

def printed(*words):
    result = CliRunner().invoke(main, ["cypher", *words], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout

names = [query["name"] for query in json.loads(printed("--json"))]
print(json.dumps({name: printed(name, "--show") for name in names}))
"""


def breaches(releases: list[str], tried: str | None) -> Iterator[str]:
    """The wrong answers of these releases' texts. Those that the tried package prints are left out.

    All releases share one server, and the spanners in it.
    """
    current = _printed(tried)
    old: dict[str, dict[str, str]] = {}
    for release in releases:
        texts = _printed(RELEASES[release])
        old[release] = {name: text for name, text in texts.items() if text != current.get(name)}
        print(f"{release}: {len(old[release])} of its {len(texts)} queries differ", flush=True)
    if not any(old.values()):
        return
    command = [sys.executable, "-P", "-m", "compat.asker"]
    given = json.dumps({"current": current, "old": old}).encode()
    with _server() as login:
        answer = subprocess.check_output(command, input=given, env=environment(tried) | login)
    yield from json.loads(answer)


def _printed(commit: str | None) -> dict[str, str]:
    """By name, what `navspan cypher NAME --show` prints."""
    command = [sys.executable, "-P", "-c", _PRINT_CATALOGUE]
    with tempfile.TemporaryDirectory(prefix="navspan-") as folder:
        return json.loads(subprocess.check_output(command, cwd=folder, env=environment(commit)))


@contextmanager
def _server() -> Iterator[dict[str, str]]:
    """The variables that lead to the server in NAVSPAN_TEST_NEO4J_URI, or to a throwaway one."""
    if uri := os.environ.get("NAVSPAN_TEST_NEO4J_URI"):
        username = os.environ.get("NAVSPAN_TEST_NEO4J_USERNAME", "neo4j")
        yield _variables(uri, username, os.environ.get("NAVSPAN_TEST_NEO4J_PASSWORD", ""))
        return
    with tempfile.TemporaryDirectory(prefix="navspan-") as folder:
        server = LocalServer(Path(folder, "home"))
        try:
            login = server.start(0, "512m", engine="java")
            yield _variables(login.uri, login.username, login.password)
        finally:
            server.stop()


def _variables(uri: str, username: str, password: str) -> dict[str, str]:
    return {"NEO4J_URI": uri, "NEO4J_USERNAME": username, "NEO4J_PASSWORD": password}
