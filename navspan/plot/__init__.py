"""Pictures, with matplotlib from the extra `plot`."""

import io
import os
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from navspan.applications.report import Report
from navspan.applications.subgraph import Subgraph
from navspan.errors import InputError, NavspanWarning, expect
from navspan.spanner import Explanation, Path, Spanner, explain
from navspan.spanner.deep_trees import deep_tree_advice
from navspan.spanner.explaining import base_case_advice
from navspan.support.extras import need
from navspan.support.output import chosen_format, replacing

__all__ = ["draw", "draw_reports"]


_LARGEST = "largest"


class Picture:
    """What a notebook shows."""

    def __init__(self, figure: Any) -> None:
        self.figure = figure

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.figure.savefig(image, format="png", dpi=90)
        return image.getvalue()


def draw(
    spanner: Spanner,
    out: str | os.PathLike[str] | None = None,
    *,
    path: Path | None = None,
    subgraph: Subgraph | None = None,
    tree: int | str | None = None,
    recursion: int | str | None = None,
    contracted: int | str | None = None,
    explanation: Explanation | None = None,
) -> Picture | None:
    """Draw a spanner, or else one of its subgraphs or trees, or how it found a path.

    Args:
        spanner: what to draw.
        out: a .png or .svg file.
        path: a Path to draw on top.
        subgraph: draw this in place of the spanner's edges.
        tree: draw the cover tree of this number, or the "largest".
        recursion: draw the recursion tree of that cover tree.
        contracted: draw the contracted tree of its first call.
        explanation: draw what `explain` gave, with its trees side by side.

    Returns:
        A picture that a notebook shows, or None if it was written to `out`.

    Raises:
        InputError: if more than one thing is chosen, or the file cannot be written.
        NavspanError: if matplotlib, from the extra `plot`, is missing.

    Cost: linear in the edges, of which at most 300,000 are drawn.

    >>> draw(build(Points([[0, 0], [1, 2], [3, 1]])), "spanner.svg")
    """
    expect(spanner, Spanner)
    for given, kind in (path, Path), (subgraph, Subgraph), (explanation, Explanation):
        if given is not None:
            expect(given, kind)
    format = picture_format("picture.png" if out is None else out)
    if sum(x is not None for x in (subgraph, tree, recursion, contracted, explanation)) > 1:
        raise InputError("draw one of a subgraph, a cover tree and a recursion tree at a time")
    if path is not None and any(x is not None for x in (recursion, contracted, explanation)):
        raise InputError("a path cannot be drawn on a recursion tree or a contracted tree")
    from navspan.plot import figures

    if explanation is not None:
        if explanation != explain(spanner, explanation.path.ids[0], explanation.path.ids[-1]):
            raise InputError("this explanation is of another spanner")
        figure = figures.explanation_figure(spanner, explanation)
    elif recursion is not None:
        figure = figures.recursion_figure(
            spanner, _tree_with_calls(spanner, recursion, least_hops=2)
        )
    elif contracted is not None:
        figure = figures.contracted_figure(
            spanner, _tree_with_calls(spanner, contracted, least_hops=3)
        )
    else:
        number = None if tree is None else _tree_number(spanner, tree)
        figure = figures.network_figure(spanner, path, subgraph, number)
    if out is None:
        return Picture(figure)
    _save(figure, out, format)
    return None


def _tree_number(spanner: Spanner, tree: int | str) -> int:
    """Return the number of the cover tree that the user named, or raise InputError."""
    forest = spanner._index.cover.forest
    trees = len(forest.root)
    if tree == _LARGEST and trees:
        return int(np.bincount(forest.tree).argmax())
    if isinstance(tree, bool) or not isinstance(tree, int | np.integer) or not 0 <= tree < trees:
        raise InputError(f"there is no tree {tree}: the cover has {trees}, numbered from 0")
    return int(tree)


def _tree_with_calls(spanner: Spanner, tree: int | str, least_hops: int) -> int:
    """Return a tree's number, with advice if it is one call or the spanner has too few hops."""
    number = _tree_number(spanner, tree)
    of_one_call = base_case_advice(spanner, number)
    if of_one_call or spanner.hops < least_hops:
        advice = deep_tree_advice(spanner.info()) or of_one_call
        warnings.warn(advice, NavspanWarning, stacklevel=3)
    return number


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
    for each in reports.values():
        expect(each, Report)
    format = picture_format(out)
    from navspan.plot.loads import loads_figure

    _save(loads_figure(reports), out, format)


def draw_curves(curves: Mapping[str, Mapping[int, Report]], out: str | os.PathLike[str]) -> None:
    """Draw size against hops. Each named curve has a report for each number of hops."""
    from navspan.plot.loads import curves_figure

    _save(curves_figure(curves), out, picture_format(out))


def picture_format(out: str | os.PathLike[str]) -> str:
    """Return "png" or "svg" by the file's name, or raise if nothing can be drawn."""
    need("matplotlib", "drawing")
    return chosen_format(out, None, ("png", "svg"))


def _save(figure: Any, out: str | os.PathLike[str], format: str) -> None:
    from matplotlib import rc_context

    with replacing(out) as partial, rc_context({"svg.fonttype": "none"}):  # ids stay text
        figure.savefig(partial, format=format, dpi=130)
