"""Small files for the loaders' tests, and what loading them gives."""

import warnings
from pathlib import Path

import pytest

import navspan
from navspan import InputError, NavspanWarning


def written(folder: Path, content: str | bytes, name: str = "input") -> Path:
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def loaded(path: Path, **options):
    """The metric and its warning, which is empty if there is none. There are never two."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        metric = navspan.load(path, **options)
    assert [warning.category for warning in caught] in ([], [NavspanWarning])
    assert metric.source and "\n" not in metric.source
    return metric, "".join(str(warning.message) for warning in caught)


def load(folder: Path, content: str | bytes, name: str = "input", **options):
    return loaded(written(folder, content, name), **options)


def refusal(folder: Path, content: str | bytes, name: str = "input", **options) -> str:
    path = written(folder, content, name)
    with pytest.raises(InputError) as caught:
        navspan.load(path, **options)
    message = str(caught.value)
    assert message.startswith(str(path)) and "\n" not in message
    return message.removeprefix(str(path))


def distance(metric, a, b) -> float:
    return float(metric.distances([metric.row(a)], [metric.row(b)])[0])


def outcome(path: Path, **options):
    """The metric or None, and its warning or refusal."""
    try:
        return loaded(path, **options)
    except InputError as error:
        return None, str(error)
