"""`navspan report`: one network's figures, or those of several side by side."""

import warnings
from itertools import chain, product
from typing import Any

import click

import navspan
from navspan.cli.options import json_option, with_store
from navspan.cli.printing import print_json, print_table, print_weak_pairs, shown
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
    columns, reports = {}, {}  # by the title of each build
    curves: dict[str, Any] = {}  # the reports by their other terms, and then by their hops
    for values in product(*choices.values()):
        terms = dict(zip(choices, values, strict=True))
        title = _title(terms) or name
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
        others = _title({key: value for key, value in terms.items() if key != "hops"})
        curves.setdefault(others, {})[built.hops] = reports[title]
        columns[title] = _terms_of(built, with_cover="cover" in terms) | reports[title].info()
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
        if not choices:  # each fresh build has warned of its own
            print_weak_pairs(spanner, reports[name].weak_pairs)


def _title(terms: dict[str, Any]) -> str:
    return ", ".join(f"{key} {shown(value) or 'none'}" for key, value in terms.items())


def _terms_of(built: "navspan.Spanner", with_cover: bool) -> dict[str, Any]:
    """Return the terms of a build, which come before its figures."""
    terms: dict[str, Any] = {"stretch": built.stretch, "hops": built.hops, "faults": built.faults}
    if with_cover:
        terms["cover"] = built.cover
    terms["degree_cap"] = built._terms.degree_cap or None
    return terms


def _rebuilt(spanner: "navspan.Spanner", terms: dict[str, Any]) -> "navspan.Spanner":
    """Build the spanner's metric afresh, with these terms in place of the stored ones."""
    stored = {"stretch": spanner.stretch, "hops": spanner.hops, "faults": spanner.faults}
    given: dict[str, Any] = stored | {"max_degree": spanner._terms.degree_cap or None} | terms
    own = spanner.cover != "hub" and not given["max_degree"]
    given.setdefault("cover", spanner.cover if own else None)
    return navspan.build(spanner.metric, **given, seed=spanner.seed, relays=spanner.relays)


def _print_columns(columns: dict[str, dict[str, Any]]) -> None:
    """Print a column of figures for each build, and a warning for each that was refused."""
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
        "pairs that are exact": f"{facts['exact_share']:.1%}",
        "hops, mean": f"{facts['mean_hops']:.2f}",
    }
    if facts["weak_pairs"]:
        lines["weak pairs"] = f"{len(facts['weak_pairs']):,}"
    for rank, relay in enumerate(facts["busiest_relays"], 1):
        lines[f"busiest relay {rank}"] = f"{shown(relay['id'])} ({relay['share']:.1%} of pairs)"
    return lines
