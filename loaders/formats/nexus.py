"""NEXUS files: their trees, which are Newick, or else their block of distances."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from navspan.loaders.context import LoadContext
from navspan.loaders.formats import newick
from navspan.loaders.tables import matrix
from navspan.metrics import Matrix, Metric

_QUOTED = r"'(?:[^']|'')*+'"
_DOUBLE = r'"[^"\n]*"'
_WORD = re.compile(rf"""{_QUOTED}|"[^"]*"|=|[^\s,=]+""")
_MARK = re.compile(rf"(?<![^\s(),:=\];])({_QUOTED}|{_DOUBLE})|[\[;]")
_BRACKET = re.compile(r"[\[\]]")
_COMMENT = re.compile(rf"({_QUOTED})|\[[^\]]*\]")


class Command(NamedTuple):
    block: str
    name: str
    text: str  # with its comments, none of which holds another
    line: int

    @property
    def words(self) -> list[str]:
        return _words(self.text)[1:]


def read(text: str, context: LoadContext) -> Metric:
    trees: list[tuple[str, tuple[Command, dict[str, str]]]] = []
    taxa: list[str] = []
    translation: dict[str, str] = {}
    distances: dict[str, Command] = {}
    for command in _commands(text, context):
        if command.name == "begin":
            translation = {}
        elif command.name == "taxlabels":
            taxa = list(map(newick.unquoted, command.words))
        elif command.name == "translate":
            translation = _translation(command, context)
        elif command.name in ("tree", "utree") and "(" in command.text:
            trees.append((_tree_name(command), (command, translation)))
        elif command.block == "distances":
            distances[command.name] = command
    if "matrix" in distances and (not trees or context.peek("kind") == "matrix"):
        return _matrix(distances, taxa, context)
    command, names = newick.chosen(context, trees, [command.line for _, (command, _) in trees])
    (tokens,) = newick.statements(command.text, command.line)
    start = next((i for i, (_, token) in enumerate(tokens) if token == "("), 0)
    return newick.tree_of(tokens[start:], names or _numbered(taxa), context, "NEXUS", not names)


def _commands(text: str, context: LoadContext) -> Iterator[Command]:
    block, line = "", 1
    for statement in _statements(re.sub(r"(?i)#NEXUS\b", "", text, count=1), context):
        if words := _words(statement, 2):
            name = words[0].lower()
            block = words[-1].lower() if name == "begin" else block
            lead = len(statement) - len(statement.lstrip())
            yield Command(block, name, statement[lead:], line + statement.count("\n", 0, lead))
        line += statement.count("\n")


def _statements(text: str, context: LoadContext) -> Iterator[str]:
    """Yield the text up to each semicolon. Comments nest, and inner ones lose their brackets."""
    parts, at = [], 0
    while mark := _MARK.search(text, at):
        parts.append(text[at : mark.start()])
        at = mark.end()
        if mark[0] == ";":
            yield "".join(parts)
            parts = []
        elif mark[0] == "[":
            at = _comment_end(text, at, context)
            parts.append(f"[{_BRACKET.sub('', text[mark.end() : at])}]")
        else:
            parts.append(mark[0])
    yield "".join(parts) + text[at:]


def _comment_end(text: str, start: int, context: LoadContext) -> int:
    depth = 1
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if not depth:
            return bracket.end()
    raise context.error("a comment is not closed", text.count("\n", 0, start) + 1)


def _words(text: str, most: int | None = None) -> list[str]:
    """Split text into words without its comments: all, or the first `most` between spaces."""
    bare = _COMMENT.sub(lambda found: found[1] or " ", text)
    return _WORD.findall(bare) if most is None else bare.split(None, most)[:most]


def _tree_name(command: Command) -> str:
    words = [word for word in command.words[:50] if word != "*"]
    return newick.unquoted(" ".join(words[: words.index("=")]) or " ") if "=" in words else ""


def _translation(command: Command, context: LoadContext) -> dict[str, str]:
    words = list(map(newick.unquoted, command.words))
    if len(words) % 2:
        raise context.error("TRANSLATE must list pairs of a key and a name", command.line)
    return dict(zip(words[::2], words[1::2], strict=True))


def _numbered(taxa: list[str]) -> dict[str, str]:
    """Map each taxon's name to itself, and its number to it unless that is another's name."""
    return {str(i): name for i, name in enumerate(taxa, 1)} | {name: name for name in taxa}


def _matrix(block: dict[str, Command], taxa: list[str], context: LoadContext) -> Matrix:
    """Read the commands of a DISTANCES block as a matrix."""
    context.facts.append("NEXUS distances")
    given = " ".join(" ".join(block[x].words) for x in ("dimensions", "format") if x in block)
    joined = re.sub(r"(?<!= )\bno (?=diagonal|labels|interleave)", "no", given.lower())
    terms = dict(re.findall(r"(\w+)(?: = (\S+))?", joined))
    count = context.whole(terms.get("ntax") or str(len(taxa)), "NTAX", block["matrix"].line)
    matrix.check_size(context, count)
    row, column = np.indices((count, count), sparse=True)
    triangle = terms.get("triangle", "lower")
    held = (row > column) & (triangle != "upper") | (row < column) & (triangle != "lower")
    held |= (row == column) & _is_set(terms, "diagonal")
    labels = 1 if _is_set(terms, "labels") else 0  # the words before each row's distances
    command = block["matrix"]
    if _is_set(terms, "interleave", default=False):
        rows = _interleaved(command)
    else:
        rows = _in_turn(command.words, held.sum(axis=1) + labels)
    if not count or [len(x) - labels for x in rows] != held.sum(axis=1).tolist():
        fault = f"the MATRIX does not hold the distances of {count:,} taxa as its FORMAT says"
        raise context.error(fault, command.line)
    unknown = terms.get("missing") or "?"
    table = np.full((count, count), np.nan)
    cells = ["" if x.lower() == unknown else x for each in rows for x in each[labels:]]
    table[held] = matrix.distances(context, command.line, cells, ".")
    names = [newick.unquoted(x[0]) for x in rows] if labels else taxa
    numbered = _numbered(taxa)
    return matrix.matrix(context, table, [numbered.get(x, x) for x in names] or None)


def _is_set(terms: dict[str, str], name: str, default: bool = True) -> bool:
    """Whether FORMAT turns a setting on. It is off as NOLABELS or as LABELS=NO."""
    if f"no{name}" in terms:
        return False
    return terms[name] not in ("no", "false") if name in terms else default


def _in_turn(words: list[str], sizes: np.ndarray) -> list[list[str]]:
    """Cut words into rows of these sizes, or return no rows if they do not add up."""
    ends = np.cumsum(sizes).tolist()
    rows = [words[a:b] for a, b in zip([0, *ends], ends, strict=False)]
    return rows if sizes.sum() == len(words) else []


def _interleaved(command: Command) -> list[list[str]]:
    """Collect the rows of a matrix in which each line has a name and some more of its row."""
    rows: dict[str, list[str]] = {}
    bare = _COMMENT.sub(lambda found: found[1] or " ", command.text).strip()[len("matrix") :]
    for name, *cells in filter(None, map(_WORD.findall, bare.split("\n"))):
        rows.setdefault(name, [name]).extend(cells)
    return list(rows.values())
