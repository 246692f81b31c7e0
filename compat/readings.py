"""Whatever a release could read gives the same distances today, between the same ids."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from compat.corrections import CORRECTIONS
from compat.releases import RELEASES, WORK, environment
from compat.tables import write_tables

_EACH = 24  # tables of a family


def _files() -> list[Path]:
    real = Path(os.environ["NAVSPAN_DATA"]).glob("*/*") if os.environ.get("NAVSPAN_DATA") else ()
    return [*write_tables(WORK / "tables", _EACH), *sorted(real)]


def _read(commit: str | None, asked: dict[str, Any]) -> dict[str, Any]:
    command = [sys.executable, "-P", "-m", "compat.reader"]
    given = json.dumps(asked).encode()
    return json.loads(subprocess.check_output(command, input=given, env=environment(commit)))


def breaches(release: str, tried: str | None) -> Iterator[str]:
    """The differences that no correction explains, and the corrections that explain none."""
    then = _read(RELEASES[release], dict.fromkeys(map(str, _files())))
    then = {path: found for path, found in then.items() if found["answer"]}
    now = _read(tried, {path: found["ids"] for path, found in then.items()})
    excused = {name for x in CORRECTIONS if release in x.releases for name in x.tables}
    used = set()
    for path, found in now.items():
        family = Path(path).name.partition(".")[0]
        if found["answer"] == then[path]["answer"]:
            continue
        if family not in used and not (family in excused and found["answer"]):
            yield f"{path} is read otherwise than in {release}: {found['said'] or 'in silence'}"
        if family not in excused or found["answer"]:
            used.add(family)  # one table of a family tells enough
    print(f"{release}: compared its readings of {len(then):,} files", flush=True)
    yield from (f"{family} needs no correction for {release}" for family in sorted(excused - used))
