"""Running the outside programs that a server needs."""

import re
import subprocess
import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from navspan.errors import StoreError


class Unavailable(StoreError):
    """This machine lacks a container engine and its image, or Java, Maven and the jars."""


def output_of(*command: str, errors: bool = False) -> str | None:
    """Run a quick command, and return its output, or None if it is missing, fails or hangs.

    Standard error counts only with `errors`, since a warning there is no answer.
    """
    stderr = subprocess.STDOUT if errors else subprocess.DEVNULL
    try:
        return subprocess.check_output(
            command, stdin=subprocess.DEVNULL, stderr=stderr, text=True, timeout=30
        )
    except (OSError, subprocess.SubprocessError):
        return None


def succeeds(
    command: Sequence[str],
    log: Path,
    env: Mapping[str, str] | None = None,
    cwd: Path | None = None,
    started: Callable[[int], object] | None = None,
) -> bool:
    """Run a command to its end, adding what it prints to the log. `started` is told its pid."""
    with log.open("ab") as file:
        streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": file, "stderr": file}
        with subprocess.Popen(command, env=env, cwd=cwd, **streams) as child:
            try:
                if started:
                    started(child.pid)
                return child.wait() == 0
            finally:
                child.kill()


def diagnosis(log: Path) -> str:
    """Return the log's most telling line, and where to read the rest."""
    text = log.read_text(errors="replace").strip()
    causes = re.findall(r"^Caused by: (.+)", text, re.MULTILINE)
    errors = re.findall(r"(?:\bERROR\]?|^#) +(.+)", text, re.MULTILINE)  # Neo4j, Maven, the JVM
    if causes:
        line = causes[-1]
    elif errors:
        line = errors[0]
    elif text:
        line = text.splitlines()[-1]
    else:
        line = "no reason given"
    return f"{textwrap.shorten(line, 240)} (see {log})"
