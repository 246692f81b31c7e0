"""Reading the file of an update, with the options that the load before it was given."""

import json
from contextlib import suppress
from typing import Any

from navspan.errors import InputError
from navspan.loaders import files
from navspan.loaders.context import LoadContext
from navspan.loaders.formats import read_metric
from navspan.loaders.options import as_flags
from navspan.metrics import Metric

#: These say how one file was written, and not what its data means, so the next may differ.
_OF_THE_FILE = ("format", "encoding", "delimiter", "decimal", "header")


def load(path: str, options: dict[str, Any], reading: str) -> Metric:
    """Read a file as before. If that fails, try without the options of how the last was written."""
    before = json.loads(reading or '{"given": {}, "guessed": {}}')
    kept = {name: value for name, value in before["given"].items() if name not in options}
    context = LoadContext.repeating(path, options, kept, before["guessed"])
    content = files.read_bytes(context)  # once, since it may come through a pipe
    facts = list(context.facts)
    try:
        return context.finish(read_metric(context, content))
    except InputError as error:
        if not kept:
            raise
        fault = error
    spelling = {name: kept[name] for name in _OF_THE_FILE if name in kept}
    if spelling:
        rest = {name: value for name, value in kept.items() if name not in spelling}
        context = LoadContext.repeating(path, options, rest, before["guessed"])
        context.option("max_bytes")  # which has served already
        context.facts += facts
        context.repairs.append(f"read it without {as_flags(spelling)}, which the last file needed")
        with suppress(InputError):
            return context.finish(read_metric(context, content))
    note = f"--update remembers {as_flags(dict(sorted(kept.items())))}, and --replace does not"
    if "also" in kept:
        note += "; --also none clears the second weights"
    raise type(fault)(f"{fault}; {note}")
