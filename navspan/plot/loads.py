"""The degrees and loads of some networks, and their sizes against their hops."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter, StrMethodFormatter

from navspan.applications.report import Report
from navspan.plot.style import INK, caption


def loads_figure(reports: Mapping[str, Report]) -> Any:
    """Draw the points by falling degree and by falling load, the busiest at the left."""
    figure = Figure(figsize=(13, 5), layout="constrained")
    links, loads = figure.subplots(1, 2)
    for name, report in reports.items():
        label = str(name)
        if report.busiest_relays:
            label += f" (busiest: {caption(report.busiest_relays[0]['id'])})"
        rank = np.arange(1, report.points + 1)
        links.plot(rank, np.sort(report.degrees)[::-1], drawstyle="steps-post", label=label)
        loads.plot(rank, np.sort(report.loads)[::-1], drawstyle="steps-post")
    for axes, title in (links, "links at a point"), (loads, "share of all pairs that it relays"):
        axes.set(xscale="log", xlabel="points, busiest first", ylim=0)
        axes.set_title(title, loc="left", color=INK)
        axes.spines[["top", "right"]].set_visible(False)
    loads.yaxis.set_major_formatter(PercentFormatter(1))
    for text in links.legend(frameon=False).get_texts():
        text.set_parse_math(False)
    return figure


def curves_figure(curves: Mapping[str, Mapping[int, Report]]) -> Any:
    """Draw the edges per point, and the largest degree, against the hops."""
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    edges, links = figure.subplots(1, 2)
    for name, reports in curves.items():
        hops, found = zip(*sorted(reports.items()), strict=True)
        edges.plot(hops, [x.edges / x.points for x in found], marker="o", label=name)
        links.plot(hops, [x.max_degree for x in found], marker="o")
    for axes, title in (edges, "edges per point"), (links, "most links at one point"):
        axes.set(xlabel="hops", xticks=sorted({k for each in curves.values() for k in each}))
        axes.set_title(title, loc="left", color=INK)
        axes.spines[["top", "right"]].set_visible(False)
    edges.set(ylim=0)
    links.set(yscale="log")
    links.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    links.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    links.yaxis.set_minor_formatter(NullFormatter())
    edges.legend(frameon=False)
    return figure
