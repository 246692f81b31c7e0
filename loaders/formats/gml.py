"""GML: nested lists of keys and values.

NetworkX's reader refuses the parallel edges that real files hold, and names no line for a bad
weight or an unknown vertex.
"""

import html
import re
from collections.abc import Iterator

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.formats.attributed import Attributed
from navspan.metrics import Metric

_TOKEN = re.compile(r'\n|#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")
_MAX_DEPTH = 100


def read(text: str, context: LoadContext) -> Metric:
    context.facts.append("GML")
    found = Attributed()
    graphs = 0
    for line, path, value in _entries(text, context):
        match path, value:
            case ["graph"], None:
                graphs += 1
                if graphs > 1:
                    raise context.error("the file must hold one graph", line)
            case ["graph", "node" | "edge" as part], None:
                (found.nodes if part == "node" else found.edges).append((line, {}))
            case ["graph", key], str():
                found.attributes[key] = value
            case ["graph", "node", key] | ["graph", "node", "graphics", "x" | "y" as key], str():
                found.nodes[-1][1].setdefault(key, value)
            case ["graph", "edge", key], str():
                found.edges[-1][1].setdefault(key, value)
    found.directed = found.attributes.get("directed") == "1"
    labels = {attributes.get("label", "") for _, attributes in found.nodes} - {""}
    return found.graph(context, "label" if 0 < len(labels) == len(found.nodes) else "id")


def _entries(text: str, context: LoadContext) -> Iterator[tuple[int, list[str], str | None]]:
    """Yield each value with its line and the keys that lead to it. None opens a list."""
    path: list[str] = []
    tokens = _tokens(text)
    for line, key in tokens:
        if key == "]" and path:
            path.pop()
            continue
        value = next(tokens, (line, "]"))[1]
        if not key[0].isidentifier() or value in ("]", '"'):
            raise context.error(f"expected a key and a value at {shown(key)}", line)
        if value != "[":
            plain = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value.strip('"'))
            yield line, [*path, key.lower()], plain
        elif len(path) < _MAX_DEPTH:
            path.append(key.lower())
            yield line, path, None
        else:
            raise context.error(f"lists are nested more than {_MAX_DEPTH} deep", line)
    if path:
        raise context.error(f"the list {shown(path[-1])} is not closed: the file may be cut short")


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line = 1
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")
