"""What all pictures share."""

from typing import Any

from matplotlib.figure import Figure

INK, EDGE, ACCENT, FAINT = "#16202c", "#2368a8", "#d9381e", "#a9b3bf"
LABEL_BOX = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.9}


def new_axes(title: str, height: float) -> Any:
    axes = Figure(figsize=(13, height), layout="constrained").add_subplot()
    axes.set_title(title, loc="left", color=INK, parse_math=False)
    axes.set_axis_off()
    return axes


def caption(point: object) -> str:
    """An id as a short label. XML, and so SVG, cannot hold control characters."""
    text = "".join(c if c.isprintable() else " " for c in str(point))
    return text if len(text) <= 24 else text[:23] + "…"
