"""What all pictures share."""

import textwrap
from typing import Any

from matplotlib.figure import Figure

INK, EDGE, ACCENT, FAINT = "#16202c", "#2368a8", "#d9381e", "#a9b3bf"
LABEL_BOX = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.9}


def new_axes(height: float, count: int = 1) -> list[Any]:
    """Make a figure, and return its `count` panels, which stand side by side."""
    figure = Figure(figsize=(13 if count == 1 else 6 * count, height), layout="constrained")
    panels = [figure.add_subplot(1, count, i + 1) for i in range(count)]
    for axes in panels:
        axes.set_axis_off()
    return panels


def entitle(axes: Any, title: str) -> None:
    width = 130 if len(axes.figure.axes) == 1 else 55
    axes.set_title(textwrap.fill(title, width), loc="left", color=INK, parse_math=False)


def caption(point: object) -> str:
    """Return an id as a short label, without the control characters that SVG cannot hold."""
    text = "".join(c if c.isprintable() else " " for c in str(point))
    return text if len(text) <= 24 else text[:23] + "…"
