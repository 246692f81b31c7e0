"""All of navspan's Cypher: the store's statements, and the catalogue of queries for users."""

import json
import re
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from navspan.errors import InputError, UnknownName

#: A line that declares a parameter: its name, its type, and any default as JSON.
_PARAMETER = re.compile(
    r"^// \$(\w+) \((text|integer|number|list|pairs)(?:, default (\S+) in navspan only)?\): ", re.M
)


def _texts(folder: str) -> dict[str, str]:
    found = sorted((files(__name__) / folder).iterdir(), key=lambda path: path.name)
    return {path.name.removesuffix(".cypher"): path.read_text("utf-8") for path in found}


@cache
def _statements() -> dict[str, str]:
    """Return the statements of cypher/store by name.

    A statement follows its line `// name: NAME`. A line `// use: NAME` stands for another.
    A line `// each: TEXT` repeats the text for each array that the format keeps on a NavPoint,
    with the property's name for `PROPERTY`.
    """
    from navspan.format import ARRAYS

    def each(line: re.Match[str]) -> str:
        return " ".join(line[1].replace("PROPERTY", x.on_point) for x in ARRAYS if x.on_point)

    found: dict[str, str] = {}
    for text in _texts("store").values():
        text = re.sub(r"// each: (.*)", each, text)
        parts = re.split(r"^// name: (\w+)\n", text, flags=re.M)
        for name, body in zip(parts[1::2], parts[2::2], strict=True):
            found[name] = re.sub(r"// use: (\w+)", lambda use: found[use[1]], body).strip()
    return found


def statement(name: str) -> str:
    return _statements()[name]


def statement_names() -> list[str]:
    return list(_statements())


class Query(NamedTuple):
    """A file of the catalogue. Its opening comment describes it and declares its parameters."""

    name: str
    text: str

    @property
    def summary(self) -> str:
        return self.text.partition("\n")[0].removeprefix("// ")

    @property
    def needs_graph(self) -> bool:
        """Whether it reads relationships that the layout "lists" does not have."""
        return statement("needs_graph") in self.text

    @property
    def parameters(self) -> list[str]:
        return [name for name, _, _ in _PARAMETER.findall(self.text)]

    def arguments(self, given: dict[str, Any]) -> dict[str, Any]:
        """Return the given values, each as its declared type, and the defaults of the others."""
        if unknown := given.keys() - self.parameters:
            known = ", ".join(self.parameters) or "none"
            raise InputError(f"{self.name} has no parameter {min(unknown)!r}; it has {known}")
        values = {}
        for name, kind, default in _PARAMETER.findall(self.text):
            if name not in given and not default:
                raise InputError(f"{self.name} needs the parameter {name}: --param {name}=...")
            try:
                values[name] = _typed(kind, given[name]) if name in given else json.loads(default)
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"{name} must be of type {kind}, not {given[name]!r}") from None
        return values


def _typed(kind: str, value: Any) -> Any:
    """Convert a value, which may be text from the command line, to a parameter's type."""
    if kind == "pairs":
        pairs = json.loads(value) if isinstance(value, str) else value
        if any(isinstance(pair, str) for pair in pairs):
            raise TypeError(value)
        return [[str(source), str(target)] for source, target in pairs]
    if kind != "list":
        typed = {"text": str, "integer": int, "number": float}[kind](value)
        if isinstance(typed, int) and typed.bit_length() > 62:  # queries add to it, within 64 bits
            raise OverflowError(value)
        return typed
    if isinstance(value, str):
        value = json.loads(value) if value.startswith("[") else [value]
    return [str(item) for item in value]


@cache
def catalogue() -> dict[str, Query]:
    """Return the users' queries by name, with each `// use: NAME` replaced by that text."""
    texts = _texts("queries")

    def whole(text: str) -> str:
        return re.sub(r"// use: (\S+)", lambda use: used(use[1]), text)

    def used(name: str) -> str:
        return whole(texts[name]).rstrip(";\n") if name in texts else statement(name)

    return {name: Query(name, whole(text)) for name, text in texts.items()}


def catalogue_query(name: str) -> Query:
    if name not in catalogue():
        raise UnknownName(f"there is no query {name!r}; there are {', '.join(catalogue())}")
    return catalogue()[name]
