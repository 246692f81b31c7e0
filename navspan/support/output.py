"""Files and folders for users, which appear whole or not at all."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from navspan.errors import InputError
from navspan.support.machine import machine

_PARTIAL = re.compile(r"\.navspan-(\d+)-([0-9a-f]{16})-[0-9a-f]{32}\.partial")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a path to write to, which replaces `path` only if the block succeeds."""
    target = Path(path)
    with _naming_errors(path):
        if target.exists() and not target.is_file():  # a pipe or a device must not be renamed over
            yield target
            return
        target = target.resolve()
        with _partial_in(target.parent) as partial:
            begin_like(partial, target)
            yield partial
            keep_access(partial, target)
            partial.replace(target)


@contextmanager
def new_folder(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a folder to fill, which becomes `path` only if the block succeeds.

    `path` may exist already, if it is an empty folder.
    """
    target = Path(path).resolve()
    with _naming_errors(path):
        target.parent.mkdir(parents=True, exist_ok=True)
        _clear_partials(target)
        if target.exists() and any(target.iterdir()):
            raise InputError(f"cannot write into {path}: File exists, and is not empty")
        existed = target.exists()  # a shell may be in it, so it is filled and not replaced
        with _partial_in(target if existed else target.parent) as partial:
            partial.mkdir()
            yield partial
            if existed:
                for entry in sorted(partial.iterdir()):
                    entry.rename(target / entry.name)
            else:
                partial.replace(target)


def begin_like(partial: Path, target: Path) -> None:
    """Create the file that will replace `target`, private to its owner if `target` exists."""
    partial.touch(0o600 if target.exists() else 0o666)


def keep_access(partial: Path, target: Path) -> None:
    """Give `partial` the owner, group and mode of `target`, as far as that is allowed."""
    with suppress(FileNotFoundError):
        old = target.stat()
        with suppress(AttributeError, PermissionError):
            os.chown(partial, -1, old.st_gid)
            os.chown(partial, old.st_uid, -1)
        with suppress(PermissionError):  # some file systems have no modes
            shutil.copymode(target, partial)


@contextmanager
def _naming_errors(path: object) -> Iterator[None]:
    """Turn an OSError into an InputError that names the path."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


@contextmanager
def _partial_in(folder: Path) -> Iterator[Path]:
    """Yield a temporary path in the folder, and remove whatever is left there afterwards.

    Its name tells the writing process, so that the next one can clear it after a kill.
    """
    _clear_partials(folder)
    partial = folder / f".navspan-{os.getpid()}-{machine()}-{uuid.uuid4().hex}.partial"
    try:
        yield partial
    finally:
        _remove(partial)


def _clear_partials(folder: Path) -> None:
    """Remove the temporary files of processes on this machine that have ended."""
    import psutil

    with suppress(OSError):
        for path in folder.glob(".navspan-*.partial"):
            writer = _PARTIAL.fullmatch(path.name)
            if writer and writer[2] == machine() and not psutil.pid_exists(int(writer[1])):
                _remove(path)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def chosen_format(path: str | os.PathLike[str], format: str | None, known: tuple[str, ...]) -> str:
    """Return `format`, or else the path's suffix. Raise InputError if it is not `known`."""
    chosen = format or Path(path).suffix.lower().removeprefix(".")
    if chosen not in known:
        raise InputError(f"cannot tell how to write {path}: the formats are {', '.join(known)}")
    return chosen
