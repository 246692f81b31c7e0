"""Whatever a release could read gives the same distances today, between the same ids."""

import json
import os
import subprocess
import sys
from collections import ChainMap, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from compat.corrections import CORRECTIONS
from compat.releases import RELEASES, WORK, environment
from compat.tables import write_tables

_EACH = 24  # tables of a family
_PROCESSES = 2


def _files() -> list[Path]:
    real = Path(os.environ["NAVSPAN_DATA"]).glob("*/*") if os.environ.get("NAVSPAN_DATA") else ()
    return [*write_tables(WORK / "tables", _EACH), *sorted(real)]


def _read(commit: str | None, asked: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """The outcomes of compat/reader.py, from processes that share the files among them."""
    command, settings = [sys.executable, "-P", "-m", "compat.reader"], environment(commit)

    def share(first: int) -> dict[str, list[Any]]:
        given = json.dumps(dict(list(asked.items())[first::_PROCESSES])).encode()
        return json.loads(subprocess.check_output(command, input=given, env=settings))

    with ThreadPoolExecutor(_PROCESSES) as pool:
        found = ChainMap(*pool.map(share, range(_PROCESSES)))
    return {path: found[path] for path in asked}


def breaches(releases: list[str], tried: str | None) -> Iterator[str]:
    """The tried package reads each file once, and answers for the ids of every release."""
    own_ids = {str(path): [None] for path in _files()}
    then: dict[str, dict[str, Any]] = {}
    asked: dict[str, list[Any]] = defaultdict(list)
    for release in releases:
        read = _read(RELEASES[release], own_ids)
        then[release] = {path: found for path, (found,) in read.items() if found["answer"]}
        for path, found in then[release].items():
            if found["ids"] not in asked[path]:
                asked[path].append(found["ids"])
    answered = _read(tried, asked)
    for release, read in then.items():
        now = {path: answered[path][asked[path].index(x["ids"])] for path, x in read.items()}
        yield from _differences(release, read, now)


def _differences(release: str, then: dict[str, Any], now: dict[str, Any]) -> Iterator[str]:
    """The differences that no correction explains, and the corrections that explain none."""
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
