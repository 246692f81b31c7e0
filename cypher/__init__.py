"""All of navspan's Cypher: the store's statements, and the catalogue of queries for users."""

import json
import re
from collections.abc import Collection, Mapping
from functools import cache
from importlib.resources import files
from textwrap import indent
from typing import Any, NamedTuple

from navspan.cypher.parts import Selection
from navspan.errors import InputError, UnknownName

#: A line that declares a parameter: its name, its type, and any default as JSON.
_PARAMETER = re.compile(
    r"^// \$(\w+) \((text|integer|number|list|pairs)(?:, default (\S+) in navspan only)?\): ", re.M
)
_WITH_NULLS = "distances", "table", "nearest"
_WITH_OWN = "route", "nearest", "nearest-in", "within"


def _texts(folder: str) -> dict[str, str]:
    found = sorted((files(__name__) / folder).iterdir(), key=lambda path: path.name)
    return {path.name.removesuffix(".cypher"): path.read_text("utf-8") for path in found}


@cache
def _sources() -> dict[str, str]:
    """Return the sources of the statements of cypher/store by name.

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
            found[name] = body.strip()
    return found


def _part(name: str) -> str:
    """Return the source of a statement or a query, for use inside another."""
    return _sources()[name] if name in _sources() else catalogue_query(name).source.rstrip(";\n")


@cache
def statement(name: str) -> str:
    return Selection(_part).text(_sources()[name])


def statement_names() -> list[str]:
    return list(_sources())


class Query(NamedTuple):
    """A file of the catalogue. Its opening comment describes it and declares its parameters."""

    name: str
    source: str

    @property
    def text(self) -> str:
        """The general text, which serves every spanner."""
        return self.written()

    def written(
        self,
        facts: Mapping[str, Any] | None = None,
        unknown: str = "error",
        own: Mapping[str, str] | None = None,
    ) -> str:
        """Return the short text for a spanner with these facts, or without any the general one.

        `unknown` is what an unknown id gives. `own` has the Cypher for each <<name>> in the parts
        that return the user's graph, and as `origin` a test that the spanner is still of that.
        """
        options = self.options(unknown, own is not None)
        if facts is not None:
            options.add("short")
        selection = Selection(_part, facts, options)
        text = selection.text(self._framed(options))
        fillings = dict(own or {})
        tests = [" AND ".join(selection.assumed) or "true"]
        if own:
            tests.append(own["origin"])
        fillings["assumed"] = "\n    AND ".join(tests)
        return re.sub(r"<<(\w+)>>", lambda gap: fillings[gap[1]], text) + "\n"

    def options(self, unknown: str, own: bool) -> set[str]:
        """Return the names by which the source knows these choices, if the query has them."""
        if unknown not in ("error", "null"):
            raise InputError(f"unknown must be 'error' or 'null', not {unknown!r}")
        if unknown == "null" and self.name not in _WITH_NULLS:
            raise InputError(f"--unknown null is for {', '.join(_WITH_NULLS)}, not {self.name}")
        if own and self.name not in _WITH_OWN:
            raise InputError(f"--own is for {', '.join(_WITH_OWN)}, not {self.name}")
        return {name for name, is_on in [("nulls", unknown == "null"), ("own", own)] if is_on}

    def _framed(self, options: Collection[str]) -> str:
        """Return the source, with what these options put before and after it."""
        header = re.match(r"(// (?!use: ).*\n)*", self.source)
        assert header is not None
        body = self.source[header.end() :]
        if "short" in options and "// use: one_build" not in body and "// use: path" not in body:
            body = f"// use: guarded_node\n{body}"
        if "own" in options and self.name != "route":
            inner = indent(body.rstrip(";\n"), "  ")
            body = f"CALL () {{\n{inner}\n}}\n// use: own_targets"
        return header[0] + body

    @property
    def summary(self) -> str:
        return self.source.partition("\n")[0].removeprefix("// ")

    @property
    def needs_graph(self) -> bool:
        """Whether it reads relationships that the layout "lists" does not have."""
        return "// use: needs_graph" in self.source

    @property
    def _declarations(self) -> str:
        """The source, after that of any query which it uses, and whose parameters it has too."""
        used = [name for name in re.findall(r"// use: (\S+)", self.source) if name in catalogue()]
        return "\n".join([*map(_part, used), self.source])

    @property
    def parameters(self) -> list[str]:
        return [name for name, _, _ in _PARAMETER.findall(self._declarations)]

    def arguments(self, given: dict[str, Any], whole: bool = True) -> dict[str, Any]:
        """Return the given values, each as its declared type, and the defaults of the others.

        Unless they have to be `whole`, those that have neither are left out.
        """
        if unknown := given.keys() - self.parameters:
            known = ", ".join(self.parameters) or "none"
            raise InputError(f"{self.name} has no parameter {min(unknown)!r}; it has {known}")
        values = {}
        for name, kind, default in _PARAMETER.findall(self._declarations):
            if name not in given and not default:
                if not whole:
                    continue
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
        return [[_id(source), _id(target)] for source, target in pairs]
    if kind != "list":
        typed = {"text": str, "integer": int, "number": float}[kind](value)
        if isinstance(typed, int) and typed.bit_length() > 62:  # queries add to it, within 64 bits
            raise OverflowError(value)
        return typed
    if isinstance(value, str):
        value = json.loads(value) if value.startswith("[") else [value]
    return [_id(item) for item in value]


def _id(value: Any) -> str | None:
    return None if value is None else str(value)


@cache
def catalogue() -> dict[str, Query]:
    """Return the users' queries by name."""
    return {name: Query(name, source) for name, source in _texts("queries").items()}


def catalogue_query(name: str) -> Query:
    if name not in catalogue():
        raise UnknownName(f"there is no query {name!r}; there are {', '.join(catalogue())}")
    return catalogue()[name]
