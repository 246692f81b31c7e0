"""Advice on how to get a deep cover tree, which has a recursion tree and contracted trees.

The covers `hub` and `greedy` make trees so shallow that they need no shortcuts. So does `ramsey`
at a small stretch, and most trees of `robust` are base cases.
"""

from collections.abc import Mapping
from typing import Any

from navspan.covers.given import GIVEN

_WHICH = (
    "Only a deep tree has a recursion and, at 3 hops or more, contracted trees. A tree as the "
    "input can be deep, and so can your own and those of the covers separator, ramsey and robust"
)


def deep_tree_advice(info: Mapping[str, Any]) -> str:
    """Say which options give contracted trees on the input of a spanner with this `info`.

    The advice is empty if the spanner has such options already.
    """
    if info.get("directed") or info.get("measured"):
        return f"{_WHICH}, which take neither one-way nor measured links."
    if info["cover"] == GIVEN:
        return "" if info["hops"] >= 3 else f"{_WHICH}. Build with your trees again at hops=3."
    if info["metric"] == "tree":
        options = "--cover hub"  # which keeps the input's own tree
        is_followed = info["cover"] == "hub"
    elif info["metric"] == "graph":
        options = "--cover separator"
        is_followed = info["cover"] == "separator"
    else:
        options = "--cover ramsey --trees 1"
        is_followed = info["cover"] == "ramsey" and info["trees"] == 1
    if is_followed and info["hops"] >= 3:
        return ""
    return f"{_WHICH}. For this input, try {options} --hops 3."
