"""Running the outside programs that a server needs."""

import re
import subprocess
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

from navspan.errors import StoreError


class Unavailable(StoreError):
    """This machine lacks what a server needs: Docker, or Java, Maven and the jars."""


def output_of(*command: str) -> str | None:
    """All that a quick command prints, or None if it is missing, fails or hangs."""
    try:
        return subprocess.check_output(
            command, stdin=subprocess.DEVNULL, stderr=subprocess.STDOUT, text=True, timeout=30
        )
    except (OSError, subprocess.SubprocessError):
        return None


def succeeds(command: Sequence[str], log: Path, env: Mapping[str, str] | None = None) -> bool:
    """Run a command to its end, adding what it prints to the log."""
    with log.open("ab") as file:
        code = subprocess.call(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, env=env)
    return code == 0


def diagnosis(log: Path) -> str:
    """The log's most telling line, and where to read the rest."""
    text = log.read_text(errors="replace").strip()
    causes = re.findall(r"^Caused by: (.+)", text, re.MULTILINE)
    errors = re.findall(r"(?:\bERROR\]?|^#) +(.+)", text, re.MULTILINE)  # Neo4j, Maven, the JVM
    lines = causes[-1:] or errors[:1] or text.splitlines()[-1:] or ["no reason given"]
    return f"{textwrap.shorten(lines[0], 240)} (see {log})"
