"""Reading the file of an update, with the options that the load before it was given."""

import json
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from navspan.errors import InputError, NavspanWarning
from navspan.loaders import files
from navspan.loaders.context import LoadContext
from navspan.loaders.formats import read_metric
from navspan.loaders.options import as_flags
from navspan.metrics import Metric
from navspan.metrics.comparing import is_same

#: These say how one file was written, and not what its data means, so the next may differ.
_OF_THE_FILE = ("format", "encoding", "delimiter", "decimal", "header")


def load(path: str, options: dict[str, Any], reading: str) -> Metric:
    """Read a file with `options`, and with those that an earlier metric's `reading` remembers.

    If that fails, try again without the remembered options that describe only the earlier file.
    """
    before = json.loads(reading or '{"given": {}, "guessed": {}}')
    kept = {name: value for name, value in before["given"].items() if name not in options}
    spelling = {name: kept[name] for name in _OF_THE_FILE if name in kept}
    rest = {name: value for name, value in kept.items() if name not in spelling}
    first = LoadContext.repeating(path, options, kept, before["guessed"])
    content = files.read_bytes(first)  # once, since it may come through a pipe

    def read(remembered: dict[str, Any], *notes: str) -> Metric:
        context = LoadContext.repeating(path, options, remembered, before["guessed"])
        context.option("max_bytes")  # mark it as used, which it was by `first`
        context.facts += first.facts
        context.repairs += notes
        return context.finish(read_metric(context, content))

    try:
        metric = read(kept)
    except InputError as error:
        if spelling:
            with suppress(InputError):
                note = f"read it without {as_flags(spelling)}, which the last file needed"
                return read(rest, note)
        raise _naming_options(error, kept) from None
    if spelling.keys() & {"decimal", "header"}:  # these can misread a file without failing
        _tell_of_other_reading(metric, lambda: read(rest), spelling)
    return metric


def _tell_of_other_reading(
    metric: Metric, read_afresh: Callable[[], Metric], spelling: dict[str, Any]
) -> None:
    """Warn if the file can also be read without the remembered options, and then differs."""
    try:
        with warnings.catch_warnings(action="ignore"):
            other = read_afresh()
    except InputError:
        return
    if not is_same(metric, other):
        message = (
            f"--update remembers {as_flags(spelling)}, without which this file reads otherwise: "
            "give the options that suit it"
        )
        warnings.warn(message, NavspanWarning, stacklevel=3)


def _naming_options(error: InputError, kept: dict[str, Any]) -> InputError:
    """Add to an error the options that the user did not give this time."""
    if not kept:
        return error
    note = f"--update remembers {as_flags(dict(sorted(kept.items())))}, and --replace does not"
    if "also" in kept:
        note += "; --also none clears the second weights"
    return type(error)(f"{error}; {note}")
