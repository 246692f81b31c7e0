"""Files for users, which appear whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from navspan.errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only if the block succeeds."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device must not be renamed over
            yield target
            return
        target = target.resolve()
        partial = target.with_name(f".{uuid.uuid4().hex}.partial")
        try:
            yield partial
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def chosen_format(path: str | os.PathLike[str], format: str | None, known: tuple[str, ...]) -> str:
    chosen = format or Path(path).suffix.lower().removeprefix(".")
    if chosen not in known:
        raise InputError(f"cannot tell how to write {path}: the formats are {', '.join(known)}")
    return chosen
