"""The trees of a NEXUS file: Newick, with perhaps a table that translates the names of the tips."""

import re

from navspan.loaders.context import LoadContext
from navspan.loaders.formats import newick
from navspan.metrics import Tree

_WORD = re.compile(r"""'(?:[^']|'')*+'|"[^"]*"|[^\s,]+""")


def read(text: str, context: LoadContext) -> Tree:
    trees: list[tuple[str, list[tuple[int, str]]]] = []
    taxa: dict[str, str] = {}
    for tokens in newick.statements(re.sub(r"(?i)\A(\s*)#NEXUS", r"\1", text)):
        start = next((i for i, (_, token) in enumerate(tokens) if token == "("), len(tokens))
        opening = " ".join(token for _, token in tokens[:start] if not newick.is_comment(token))
        command = opening.split()[0].lower() if opening.strip() else ""
        if command in ("tree", "utree") and start < len(tokens):
            name = opening[len(command) :].rpartition("=")[0].strip(" \t\n*")
            trees.append((newick.unquoted(name or " "), tokens[start:]))
        elif command == "translate":
            taxa |= _translation(tokens, context)
    return newick.tree_of(newick.chosen(context, trees), taxa, context, "NEXUS")


def _translation(tokens: list[tuple[int, str]], context: LoadContext) -> dict[str, str]:
    text = " ".join(token for _, token in tokens if not newick.is_comment(token))
    words = [newick.unquoted(word) for word in _WORD.findall(text)[1:]]
    if len(words) % 2:
        raise context.error("TRANSLATE must list pairs of a key and a name", tokens[0][0])
    return dict(zip(words[::2], words[1::2], strict=True))
