"""Newick trees, read without recursion."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from navspan.loaders.context import LoadContext, counted, shown
from navspan.loaders.tables import numerals
from navspan.metrics import Tree
from navspan.support.arrays import (
    Weights,
)

_TOKEN = re.compile(r"""\[[^\]]*\]|'(?:[^']|'')*+'|"[^"]*"|[^\s(),:;\[\]'"][^\n(),:;\[\]]*|\n|\S""")
_SUPPORT = re.compile(r"[-+\d.eE/]*\d%?")


@dataclass(slots=True)
class _Vertex:
    parent: int
    line: int
    label: str | None = None
    length: str | None = None
    tip: bool = True


def read(text: str, context: LoadContext) -> Tree:
    if text.lstrip()[:6].upper() == "#NEXUS":
        raise context.error("this is a NEXUS file: save its tree as Newick")
    vertices = _parsed(text, context)
    tips = np.array([vertex.tip for vertex in vertices])
    context.facts.append(f"Newick with {counted(np.count_nonzero(tips), 'tip')}")
    parent = [vertex.parent for vertex in vertices]
    lengths, ids = _lengths(vertices, context), _ids(vertices, context)
    with context.naming_errors():
        return Tree(parent, lengths, ids, tips if context.option("tips_only") else None)


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    """Without the comments in square brackets."""
    line = 1
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token != "\n" and not (token[0] == "[" and len(token) > 1):
            yield line, token.strip()
        line += token.count("\n")


def _parsed(text: str, context: LoadContext) -> list[_Vertex]:
    vertices, at = [_Vertex(-1, 1)], 0
    tokens = _tokens(text)
    for line, token in tokens:
        vertex = vertices[at]
        bare = vertex.label is None and vertex.length is None
        if (token == "(" and vertex.tip and bare) or (token == "," and at > 0):
            parent = at if token == "(" else vertex.parent
            vertices[parent].tip, at = False, len(vertices)
            vertices.append(_Vertex(parent, line))
        elif token == ")" and at > 0:
            at = vertex.parent
        elif token == ":" and vertex.length is None:
            vertex.line, vertex.length = next(tokens, (line, ""))
        elif token == ";" and at == 0:
            break
        elif bare and token not in "(),;[]'\"":
            vertex.line, vertex.label = line, _unquoted(token)
        else:
            raise context.error(f"{shown(token)} is out of place in a Newick tree", line)
    if at > 0:
        raise context.error("a bracket is not closed: the file may be cut short")
    if more := next(tokens, None):
        raise context.error("the file goes on after its tree, and must hold only one", more[0])
    return vertices


def _unquoted(token: str) -> str:
    return token[1:-1].replace("''", "'") if token[0] in "'\"" else token


def _lengths(vertices: list[_Vertex], context: LoadContext) -> Weights:
    """A missing length is 0, as phylogenies mean it, or 1 if the tree has no lengths at all."""
    bare = [vertex for vertex in vertices[1:] if vertex.length is None]
    default = "1" if len(bare) == len(vertices) - 1 else "0"
    for vertex in bare if default == "0" else []:
        if vertex.tip and (vertex.label or "").isdigit():
            fault = f"the tip {vertex.label} has no length: are there decimal commas?"
            raise context.error(fault, vertex.line)
    if bare:
        context.repairs.append(f"took {default} for {counted(len(bare), 'edge')} of no length")
    cells = ["0", *(default if v.length is None else v.length for v in vertices[1:])]
    lengths = numerals.parse(cells, ".", context)
    for i in np.flatnonzero(~((lengths >= 0) & (lengths <= numerals.LARGEST))):
        raise context.error(f"the length {numerals.fault(cells[i], lengths[i])}", vertices[i].line)
    return lengths


def _ids(vertices: list[_Vertex], context: LoadContext) -> list[str]:
    """Tip names, and inner labels that are unique names. The others are node0, node1, ..."""
    tips: set[str] = set()
    for vertex in vertices:
        if vertex.tip and vertex.label:
            if vertex.label in tips:
                raise context.error(f"two tips are named {shown(vertex.label)}", vertex.line)
            tips.add(vertex.label)
    uses = Counter(vertex.label for vertex in vertices if vertex.label)
    taken = {label.rstrip("0123456789") for label in uses}
    prefix = "node"
    while prefix in taken:
        prefix += "_"
    return [
        v.label
        if v.label and (v.tip or (uses[v.label] == 1 and not _SUPPORT.fullmatch(v.label)))
        else f"{prefix}{row}"
        for row, v in enumerate(vertices)
    ]
