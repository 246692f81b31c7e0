"""Which panels make up a picture."""

from typing import Any

from navspan.plot.network import network_figure
from navspan.plot.recursion import draw_contracted, draw_recursion, top_call
from navspan.plot.style import caption, new_axes
from navspan.spanner import Explanation, Spanner


def recursion_figure(spanner: Spanner, tree: int) -> Any:
    (axes,) = new_axes(6.5)
    draw_recursion(axes, spanner, tree, {})
    return axes.figure


def contracted_figure(spanner: Spanner, tree: int) -> Any:
    (axes,) = new_axes(6.5)
    draw_contracted(axes, spanner, top_call(spanner, tree), {})
    return axes.figure


def explanation_figure(spanner: Spanner, told: Explanation) -> Any:
    """Draw the cover tree with the path, the recursion tree, and the first contracted tree."""
    if told.tree is None:
        return network_figure(spanner, told.path, None, None)
    step = told.steps[0]
    panels = new_axes(6, count=3 if step.parts else 2)
    u, v = map(caption, step.ends)
    network_figure(spanner, told.path, None, told.tree, panels[0])
    # β is the paper's name for the lowest call that holds both ends.
    calls = _labels((*step.calls, step.call), (u, v, "β")) if step.calls else {}
    draw_recursion(panels[1], spanner, told.tree, calls)
    if step.parts:
        names = u, f"x = {caption(step.via[0])}", f"y = {caption(step.via[-1])}", v
        draw_contracted(panels[2], spanner, step.call, _labels(step.parts, names))
    return panels[0].figure


def _labels(nodes: tuple[int, ...], names: tuple[str, ...]) -> dict[int, str]:
    """Return a label for each node. One that comes twice gets both its names."""
    listed = [*zip(nodes, names, strict=True)]
    return {node: ", ".join(name for each, name in listed if each == node) for node in nodes}
