"""The Cypher text that a release printed gives right answers on spanners that are saved today."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from compat.releases import RELEASES, environment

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

    All releases share the server that NAVSPAN_TEST_NEO4J_URI names, and the spanners saved in it.
    """
    if not os.environ.get("NAVSPAN_TEST_NEO4J_URI"):
        yield "the queries of the releases were not run, since there is no Neo4j"
        return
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
    yield from json.loads(subprocess.check_output(command, input=given, env=environment(tried)))


def _printed(commit: str | None) -> dict[str, str]:
    """By name, what `navspan cypher NAME --show` prints."""
    command = [sys.executable, "-P", "-c", _PRINT_CATALOGUE]
    with tempfile.TemporaryDirectory(prefix="navspan-") as folder:
        return json.loads(subprocess.check_output(command, cwd=folder, env=environment(commit)))
