"""Pictures, with matplotlib from the extra `plot`."""

import os
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

from navspan.applications.report import Report
from navspan.applications.subgraph import Subgraph
from navspan.errors import InputError, NavspanError, expect
from navspan.spanner import Path, Spanner
from navspan.support.output import chosen_format, replacing

__all__ = ["draw", "draw_reports"]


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
    format = picture_format(out)
    if sum(choice is not None for choice in (subgraph, tree, recursion)) > 1:
        raise InputError("draw one of a subgraph, a cover tree and a recursion tree at a time")
    if path is not None and recursion is not None:
        raise InputError("a path cannot be drawn on a recursion tree")
    trees = len(spanner.index.cover.forest.root)
    for number in tree, recursion:
        if number is not None and not 0 <= number < trees:
            raise InputError(f"there is no tree {number}: the cover has {trees}, numbered from 0")
    from navspan.plot.network import network_figure
    from navspan.plot.recursion import recursion_figure

    if recursion is None:
        figure = network_figure(spanner, path, subgraph, tree)
    else:
        figure = recursion_figure(spanner, recursion)
    _save(figure, out, format)


def draw_reports(reports: Mapping[str, Report], out: str | os.PathLike[str]) -> None:
    """Draw the degrees and the loads of one or more networks, each as a curve.

    Args:
        reports: what `report` gave, by the name to show.
        out: a .png or .svg file.

    Raises:
        InputError: if the file cannot be written.
        NavspanError: if matplotlib, from the extra `plot`, is missing.

    Cost: sorting each network's points.

    >>> draw_reports({"line": report(build(Points([0, 1, 2])))}, "loads.svg")
    """
    expect(reports, Mapping)
    format = picture_format(out)
    from navspan.plot.loads import loads_figure

    _save(loads_figure(reports), out, format)


def picture_format(out: str | os.PathLike[str]) -> str:
    if find_spec("matplotlib") is None:
        raise NavspanError("drawing needs matplotlib: install navspan with the extra [plot]")
    return chosen_format(out, None, ("png", "svg"))


def _save(figure: Any, out: str | os.PathLike[str], format: str) -> None:
    from matplotlib import rc_context

    with replacing(out) as partial, rc_context({"svg.fonttype": "none"}):  # ids stay text
        figure.savefig(partial, format=format, dpi=130)
