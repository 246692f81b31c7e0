"""`navspan report`: one network's figures, or those of several side by side."""

import warnings
from itertools import chain, product
from typing import Any

import click

import navspan
from navspan.cli.options import json_option, with_store
from navspan.cli.printing import print_json, print_table, shown
from navspan.errors import InputError, LimitError


class _Values(click.ParamType):
    """Values with commas between them."""

    name = "values"

    def __init__(self, kind: type) -> None:
        self._kind = kind

    def convert(self, value: str, param: Any, ctx: Any) -> list[Any]:
        try:
            return [None if word == "none" else self._kind(word) for word in value.split(",")]
        except ValueError:
            self.fail(f"{value!r} is not a list of numbers", param, ctx)


def _compared(flag: str, kind: type) -> Any:
    about = "Build it afresh for each of these, and compare; with commas, or repeated."
    return click.option(flag, type=_Values(kind), multiple=True, help=about)


@click.command()
@click.argument("name")
@_compared("--cover", str)
@_compared("--stretch", float)
@_compared("--hops", int)
@_compared("--faults", int)
@_compared("--max-degree", int)
@click.option("--pairs", type=int, help="Sample about this many pairs if there are more.")
@click.option("--out", metavar="FILE", help="Draw it as .png or .svg.")
@json_option
@with_store
def report(
    store: "navspan.Store",
    name: str,
    pairs: int | None,
    out: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Show what it takes to run a spanner: its links, loads, length and stretch.

    \b
        navspan report pings
        navspan report pings --stretch 1.25,1.5 --max-degree 40,60,none
        navspan report cities --cover hub,greedy --hops 2,3,4,6 --out curve.png
    """
    from navspan.plot import draw_curves, picture_format

    if out is not None:
        picture_format(out)  # before the long work
    spanner = store.open(name)
    choices = {key: [*chain(*lists)] for key, lists in given.items() if lists}
    columns, reports, curves = {}, {}, dict[str, Any]()
    for values in product(*choices.values()):
        terms = dict(zip(choices, values, strict=True))
        title = ", ".join(f"{key} {shown(x) or 'none'}" for key, x in terms.items()) or name
        try:
            built = _rebuilt(spanner, terms) if terms else spanner
        except InputError as error:
            others_may_build = len(choices.get("cover", ())) > 1 or (
                spanner.metric.measured and terms.get("hops", 0) in range(2, spanner.hops)
            )
            if not isinstance(error, LimitError) and not others_may_build:
                raise
            columns[title] = {**terms, "refused": str(error)}
            continue
        reports[title] = navspan.report(built, pairs)
        promise: dict[str, Any] = {
            "stretch": built.stretch,
            "hops": built.hops,
            "faults": built.faults,
        }
        others = ", ".join(
            f"{key} {shown(x) or 'none'}" for key, x in terms.items() if key != "hops"
        )
        curves.setdefault(others, {})[built.hops] = reports[title]
        promise |= {"cover": built.cover} if "cover" in terms else {}
        columns[title] = (
            promise | {"degree_cap": built._terms.degree_cap or None} | reports[title].info()
        )
    if out is not None:
        if not reports:
            raise InputError("there is nothing to draw, since every build was refused")
        if "cover" in choices and "hops" in choices:
            draw_curves(curves, out)
        else:
            navspan.draw_reports(reports, out)
    if as_json:
        print_json(list(columns.values()) if choices else columns[name])
    else:
        _print_columns(columns)


def _rebuilt(spanner: "navspan.Spanner", terms: dict[str, Any]) -> "navspan.Spanner":
    """A fresh build under the stored terms, but for these."""
    stored = {"stretch": spanner.stretch, "hops": spanner.hops, "faults": spanner.faults}
    given: dict[str, Any] = stored | {"max_degree": spanner._terms.degree_cap or None} | terms
    own = spanner.cover != "hub" and not given["max_degree"]
    given.setdefault("cover", spanner.cover if own else None)
    return navspan.build(spanner.metric, **given, seed=spanner.seed, relays=spanner.relays)


def _print_columns(columns: dict[str, dict[str, Any]]) -> None:
    lines = {title: _lines(facts) for title, facts in columns.items() if "refused" not in facts}
    keys = dict.fromkeys(key for each in lines.values() for key in each)
    if lines:
        print_table(
            ["", *lines], ([key, *(each.get(key) for each in lines.values())] for key in keys)
        )
    for title, facts in columns.items():
        if "refused" in facts:
            warnings.warn(f"{title}: {facts['refused']}", navspan.NavspanWarning, stacklevel=1)


def _lines(facts: dict[str, Any]) -> dict[str, Any]:
    lines = {
        "edges": f"{facts['edges']:,}",
        "links at a point, mean": f"{facts['mean_degree']:,.1f}",
        "links at a point, most": f"{facts['max_degree']:,}",
        "total length": facts["total_length"],
        "lightness": f"{facts['lightness']:,.1f}",
        "pairs followed": f"{'all' if facts['exhaustive'] else 'a sample of'} {facts['pairs']:,}",
        "stretch, mean": f"{facts['mean_stretch']:.3f}",
        "stretch, worst": f"{facts['worst_stretch']:.3f}",
        "hops, mean": f"{facts['mean_hops']:.2f}",
    }
    for rank, relay in enumerate(facts["busiest_relays"], 1):
        lines[f"busiest relay {rank}"] = f"{shown(relay['id'])} ({relay['share']:.1%} of pairs)"
    return lines
