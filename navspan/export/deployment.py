"""A folder with a configuration for each node, and the plan that they were written from.

The plan, `plan.json`, has for each node its `file`, the `sha256` of that, and its `next_hops`.
"""

import json
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from navspan.errors import InputError
from navspan.export.wireguard import Tables
from navspan.support.output import new_folder, replacing

_PLAN = "plan.json"
_LONGEST_NAME = 60
_PLAIN_NAME = re.compile(rf"[A-Za-z0-9][\w.-]{{,{_LONGEST_NAME}}}", re.A)
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)  # on Windows


class Deployment(NamedTuple):
    """What a folder was last given."""

    tables: Tables
    digests: Mapping[str, str]  # of each node's file


class Redeployment(NamedTuple):
    deploy: list[str]  # the nodes whose files are new or changed
    retire: list[str]  # those that have no file any more


def last_deployment(folder: str | os.PathLike[str]) -> Deployment | None:
    """Read a folder's plan. The result is None if it has none."""
    path = Path(folder) / _PLAN
    if not path.exists():
        return None
    try:
        nodes = json.loads(path.read_bytes())["nodes"]
        tables = {node: dict(own["next_hops"]) for node, own in nodes.items()}
        return Deployment(tables, {node: own["sha256"] for node, own in nodes.items()})
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"{path} is no plan that navspan wrote: use a new folder") from None


def deploy(
    folder: str | os.PathLike[str],
    tables: Tables,
    texts: Mapping[str, str],
    last: Deployment | None,
) -> Redeployment:
    """Write each node's text into a new folder, or else over the `last` deployment.

    The plan goes last. So after an interruption, the same command names the same nodes again.
    """
    files = file_names(texts)
    contents = {node: text.encode() for node, text in texts.items()}
    digests = {node: sha256(content).hexdigest() for node, content in contents.items()}
    nodes = {x: {"file": files[x], "sha256": digests[x], "next_hops": tables[x]} for x in texts}
    plan = json.dumps({"nodes": nodes}).encode() + b"\n"
    if last is None:
        with new_folder(folder) as partial:
            for node, content in contents.items():
                (partial / files[node]).write_bytes(content)
            (partial / _PLAN).write_bytes(plan)
        return Redeployment(list(texts), [])

    changed = [node for node in texts if digests[node] != last.digests.get(node)]
    written = {
        Path(folder, files[node]): contents[node]
        for node in texts
        if node in changed or not Path(folder, files[node]).exists()
    }
    old_files = set(file_names(last.digests).values())
    stale = [Path(folder, file) for file in old_files - set(files.values())]
    _check_unedited([*stale, *written], {*digests.values(), *last.digests.values()})
    for path in stale:
        path.unlink(missing_ok=True)
    for path, content in (written | {Path(folder, _PLAN): plan}).items():
        with replacing(path) as partial:
            partial.write_bytes(content)
    return Redeployment(changed, [node for node in last.digests if node not in texts])


def _check_unedited(paths: list[Path], digests: Collection[str]) -> None:
    """Refuse to replace or delete a file whose digest is not one of ours."""
    for path in paths:
        if path.exists() and sha256(path.read_bytes()).hexdigest() not in digests:
            raise InputError(
                f"{path} is not as navspan wrote it, and would be lost: move it away first"
            )


def file_names(nodes: Collection[str]) -> dict[str, str]:
    """Name each node's file by its id, or by a likeness and a hash where that would not be safe.

    No two names differ only in case, and only those with a hash have a "+".
    """
    spellings = Counter(node.casefold() for node in nodes)
    names = {}
    for node in nodes:
        is_plain = _PLAIN_NAME.fullmatch(node) and not _DEVICE_NAME.fullmatch(node)
        if is_plain and spellings[node.casefold()] == 1:
            names[node] = f"{node}.conf"
        else:
            letters = unicodedata.normalize("NFKD", node).encode("ascii", "ignore").decode()
            likeness = "_".join(re.findall("[A-Za-z0-9]+", letters))[:_LONGEST_NAME]
            names[node] = f"{likeness}+{sha256(json.dumps(node).encode()).hexdigest()[:12]}.conf"
    return names
