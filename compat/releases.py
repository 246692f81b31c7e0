"""The releases, taken from git history, and Python processes that import one of them."""

import os
import shutil
import subprocess
import tarfile
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).parents[1]
WORK = ROOT / "build" / "compat"
RELEASES = {"0.1": "f2b9fe3", "0.2": "9713707", "0.3": "e5b4ac3"}


def checkout(commit: str) -> Path:
    """The commit's files, with the package laid out under `installed` as its wheel has it."""
    folder = WORK / commit
    if not (folder / "installed").exists():
        shutil.rmtree(folder, ignore_errors=True)
        packed = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if packed.returncode:
            raise SystemExit(f"the commit {commit} is not here: try `git fetch --unshallow`")
        with tarfile.open(fileobj=BytesIO(packed.stdout)) as archive:
            archive.extractall(folder, filter="data")
        for part in "loaders", "cypher", "docker":
            (folder / part).rename(folder / "navspan" / part)
        (folder / "navspan").rename(folder / "package")
        (folder / "installed").mkdir()
        (folder / "package").rename(folder / "installed" / "navspan")
    return folder


def environment(commit: str | None) -> dict[str, str]:
    """In which `import navspan` gives that commit, or with None today's package."""
    first = [] if commit is None else [checkout(commit) / "installed"]
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [*first, ROOT]))}
