"""Newick trees, read without recursion."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.tables import numerals
from navspan.metrics import Tree
from navspan.metrics.ids import usable_aliases
from navspan.metrics.repairs import counted
from navspan.support.arrays import (
    Floats,
    Weights,
)

_TOKEN = re.compile(
    r"""\[[^\]]*\]|'(?:[^']|'')*+'|"[^"]*"|[^\s(),:;\[\]'"](?:[^(),:;\[\]']|(?<!\s)')*+|\n|\S"""
)
_SUPPORT = re.compile(r"[-+\d.eE/]*\d%?")
#: A support value in a comment: as RAxML, NHX and BEAST write it.
_COMMENTED = re.compile(
    r"(?:^\[|\bB=|\b(?:posterior|prob|bootstrap|support)=)([\d.]+(?:e[-+]?\d+)?)(?=[\]:,])", re.I
)
_COUNTS = re.compile(r"\A\s*\d[\d \t]*(?=\n)")  # of the tips and trees, as PAML and PHYLIP write

Tokens = Iterator[tuple[int, str]]
T = TypeVar("T")


@dataclass(slots=True)
class _Vertex:
    parent: int
    line: int
    label: str | None = None
    length: str | None = None
    tip: bool = True
    support: str = ""


def read(text: str, context: LoadContext) -> Tree:
    trees = statements(_COUNTS.sub("", text))
    tokens = chosen(context, [("", x) for x in trees], [x[0][0] for x in trees])
    return tree_of(tokens, {}, context, "Newick")


def statements(text: str, line: int = 1) -> list[list[tuple[int, str]]]:
    """Split text into the tokens up to each semicolon, each with its line."""
    found: list[list[tuple[int, str]]] = [[]]
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == ";":
            found.append([])
        elif token != "\n":
            found[-1].append((line, token.strip()))
        line += token.count("\n")
    return [tokens for tokens in found if not all(is_comment(token) for _, token in tokens)]


def is_comment(token: str) -> bool:
    return token[0] == "[" and len(token) > 1


def chosen(context: LoadContext, trees: list[tuple[str, T]], lines: list[int]) -> T:
    """Return the tree that --tree names, or the only one."""
    wanted = context.option("tree")
    if not trees:
        raise context.error("the file holds no tree")
    if wanted is None and len(trees) > 1:
        fault = f"the file holds {len(trees):,} trees: choose one with --tree 1 to {len(trees)}"
        raise context.error(fault, lines[1])
    named = [tokens for name, tokens in trees if name == wanted]
    numbered = [tokens for i, (_, tokens) in enumerate(trees, 1) if str(i) == (wanted or "1")]
    if not (named or numbered):
        raise context.error(f"--tree {wanted!r} is not a name, or a number up to {len(trees)}")
    return (named or numbered)[0]


def tree_of(
    tokens: list[tuple[int, str]],
    taxa: dict[str, str],
    context: LoadContext,
    format: str,
    aliased: bool = False,
) -> Tree:
    """Make a tree of Newick tokens.

    `taxa` maps a tip's label in the file to its id. If `aliased`, the label becomes its alias.
    """
    vertices = _parsed(iter(tokens), context)
    keys = [x.label if x.tip and x.label in taxa else "" for x in vertices]
    for vertex in vertices:
        if vertex.tip and vertex.label:
            vertex.label = taxa.get(vertex.label, vertex.label)
    tips = np.array([vertex.tip for vertex in vertices])
    context.facts.append(f"{format} with {counted(np.count_nonzero(tips), 'tip')}")
    parent = [vertex.parent for vertex in vertices]
    lengths, ids = _lengths(vertices, context), _ids(vertices, context)
    with context.naming_errors():
        required = tips if context.option("tips_only") else None
        tree = Tree(parent, lengths, ids, required, support=_support(vertices, context))
    tree.aliases = usable_aliases(tree.ids, keys) if aliased and any(keys) else None
    return tree


def _parsed(tokens: Tokens, context: LoadContext) -> list[_Vertex]:
    """Parse tokens into vertices in preorder, with the root first."""
    vertices = [_Vertex(parent=-1, line=1)]
    at = 0  # the vertex that the next token describes
    for line, token in tokens:
        vertex = vertices[at]
        bare = vertex.label is None and vertex.length is None
        if is_comment(token):
            if found := _COMMENTED.search(token):
                vertex.support = found[1]
        elif (token == "(" and vertex.tip and bare) or (token == "," and at > 0):
            parent = at if token == "(" else vertex.parent
            vertices[parent].tip = False
            at = len(vertices)
            vertices.append(_Vertex(parent, line))
        elif token == ")" and at > 0:
            at = vertex.parent
        elif token == ":" and vertex.length is None:
            vertex.line, length = next((x for x in tokens if not is_comment(x[1])), (line, ""))
            vertex.length = length.replace("\n", "")
        elif bare and token not in "(),[]'\"":
            vertex.line, vertex.label = line, unquoted(token)
        else:
            raise context.error(f"{shown(token)} is out of place in a Newick tree", line)
    if at > 0:
        raise context.error("a bracket is not closed: the file may be cut short")
    return vertices


def _support(vertices: list[_Vertex], context: LoadContext) -> Floats | None:
    """Read the support value of each inner vertex from its label or comment, if any has one."""
    cells = []
    for vertex in vertices:
        if vertex.tip:
            cells.append("")
        elif vertex.label and _SUPPORT.fullmatch(vertex.label):
            cells.append(re.split("[/%]", vertex.label)[0])  # of two values, the first
        else:
            cells.append(vertex.support)
    return numerals.parse(cells, ".", context) if any(cells) else None


def unquoted(token: str) -> str:
    token = token.replace("\n", "")
    return token[1:-1].replace("''", "'") if token[0] in "'\"" else token


def _lengths(vertices: list[_Vertex], context: LoadContext) -> Weights:
    """Return the length of the edge above each vertex.

    A missing length is 0, as phylogenies mean it, or 1 if the tree has no lengths at all.
    """
    bare = [vertex for vertex in vertices[1:] if vertex.length is None]
    default = "1" if len(bare) == len(vertices) - 1 else "0"
    for vertex in bare:
        if default == "0" and vertex.tip and (vertex.label or "").isdigit():
            fault = f"the tip {vertex.label} has no length: are there decimal commas?"
            raise context.error(fault, vertex.line)
    if bare:
        context.repairs.append(f"took {default} for {counted(len(bare), 'edge')} of no length")
    cells = ["0", *(default if v.length is None else v.length for v in vertices[1:])]
    lengths = numerals.parse(cells, ".", context)
    slight = (lengths < 0) & (-lengths < np.nanmax(lengths))  # as neighbour joining leaves them
    if slight.any():
        branches = counted(np.count_nonzero(slight), "negative length")
        context.repairs.append(f"took 0 for {branches}, down to {lengths[slight].min():g}")
        lengths[slight] = 0
    for i in np.flatnonzero(~((lengths >= 0) & (lengths <= numerals.LARGEST))):
        raise context.error(f"the length {numerals.fault(cells[i], lengths[i])}", vertices[i].line)
    return lengths


def _ids(vertices: list[_Vertex], context: LoadContext) -> list[str]:
    """Return ids: tip names, inner labels that are unique names, and else node0, node1, ..."""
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
    ids = []
    for row, vertex in enumerate(vertices):
        label = vertex.label
        if label and (vertex.tip or (uses[label] == 1 and not _SUPPORT.fullmatch(label))):
            ids.append(label)
        else:
            ids.append(f"{prefix}{row}")
    return ids
