"""The degrees and loads of one or more networks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from navspan.applications.report import Report
from navspan.plot.style import INK, caption


def loads_figure(reports: Mapping[str, Report]) -> Any:
    """Points by falling degree and by falling load, so that the worst stand at the left."""
    figure = Figure(figsize=(13, 5), layout="constrained")
    links, loads = figure.subplots(1, 2)
    for name, report in reports.items():
        busiest = "".join(f" (busiest: {caption(x['id'])})" for x in report.busiest_relays[:1])
        rank = np.arange(1, report.points + 1)
        links.plot(
            rank, np.sort(report.degrees)[::-1], drawstyle="steps-post", label=f"{name}{busiest}"
        )
        loads.plot(rank, np.sort(report.loads)[::-1], drawstyle="steps-post")
    for axes, title in (links, "links at a point"), (loads, "share of all pairs that it relays"):
        axes.set(xscale="log", xlabel="points, busiest first", ylim=0)
        axes.set_title(title, loc="left", color=INK)
        axes.spines[["top", "right"]].set_visible(False)
    loads.yaxis.set_major_formatter(PercentFormatter(1))
    for text in links.legend(frameon=False).get_texts():
        text.set_parse_math(False)
    return figure
