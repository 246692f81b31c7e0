"""Pictures, with matplotlib from the extra `plot`."""

import os
from importlib.util import find_spec

from navspan.applications.subgraph import Subgraph
from navspan.errors import InputError, NavspanError, expect
from navspan.spanner import Path, Spanner
from navspan.support.output import chosen_format, replacing

__all__ = ["draw"]


def draw(
    spanner: Spanner,
    out: str | os.PathLike[str],
    *,
    path: Path | None = None,
    subgraph: Subgraph | None = None,
    tree: int | None = None,
    recursion: int | None = None,
) -> None:
    """Draw a spanner, or else one of its subgraphs, cover trees or recursion trees.

    Args:
        spanner: what to draw.
        out: a .png or .svg file.
        path: a Path to draw on top.
        subgraph: draw this in place of the spanner's edges.
        tree: draw the cover tree of this number.
        recursion: draw the recursion tree of the cover tree of this number.

    Raises:
        InputError: if more than one thing is chosen, or the file cannot be written.
        NavspanError: if matplotlib, from the extra `plot`, is missing.

    Cost: linear in the edges, of which at most 300,000 are drawn.

    >>> draw(build(Points([[0, 0], [1, 2], [3, 1]])), "spanner.svg")
    """
    expect(spanner, Spanner)
    for given, kind in (path, Path), (subgraph, Subgraph):
        if given is not None:
            expect(given, kind)
    format = chosen_format(out, None, ("png", "svg"))
    if find_spec("matplotlib") is None:
        raise NavspanError("drawing needs matplotlib: install navspan with the extra [plot]")
    if sum(choice is not None for choice in (subgraph, tree, recursion)) > 1:
        raise InputError("draw one of a subgraph, a cover tree and a recursion tree at a time")
    if path is not None and recursion is not None:
        raise InputError("a path cannot be drawn on a recursion tree")
    trees = len(spanner.index.cover.forest.root)
    for number in tree, recursion:
        if number is not None and not 0 <= number < trees:
            raise InputError(f"there is no tree {number}: the cover has {trees}, numbered from 0")
    from matplotlib import rc_context

    from navspan.plot.network import network_figure
    from navspan.plot.recursion import recursion_figure

    if recursion is None:
        figure = network_figure(spanner, path, subgraph, tree)
    else:
        figure = recursion_figure(spanner, recursion)
    with replacing(out) as partial, rc_context({"svg.fonttype": "none"}):  # ids stay text
        figure.savefig(partial, format=format, dpi=130)
