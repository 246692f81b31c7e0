"""The real commands, run in this process or in a new one."""

import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from navspan.cli import main

NAVSPAN = [sys.executable, "-m", "navspan"]


class Commands:
    def __call__(self, *words, code=0, input=None):
        result = CliRunner().invoke(main, list(map(str, words)), input, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    def json(self, *words, code=0):
        return json.loads(self(*words, "--json", code=code).stdout)

    def error(self, *words):
        """The one line of a failure."""
        result = self(*words, code=1)
        lines = [x for x in result.stderr.splitlines() if not x.startswith(("Read ", "Compiling"))]
        assert result.stdout == "" and len(lines) == 1 and lines[0].startswith("Error: ")
        return lines[0]


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Commands run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return Commands()


def output(*line, **settings):
    done = subprocess.run(list(map(str, line)), capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
