"""`navspan explain`."""

import click

import navspan
from navspan.cli.options import json_option, with_store
from navspan.cli.places import place_of
from navspan.cli.printing import print_json, shown

_STEP_FIELDS = 6  # how many leading fields of a step are keys of the JSON


@click.command()
@click.argument("name")
@click.argument("a")
@click.argument("b")
@click.option("--out", metavar="FILE", help="Also draw its trees, as .png or .svg.")
@json_option
@with_store
def explain(
    store: "navspan.Store", name: str, a: str, b: str, out: str | None, as_json: bool
) -> None:
    """Tell how the path between two ids is found, in the paper's terms.

    \b
        navspan explain demo-mst JFK SYD --out explained.png
    """
    spanner = store.open(name)
    source, target = (spanner.ids[place_of(spanner.metric, end).rows[0]] for end in (a, b))
    told = navspan.explain(spanner, source, target)
    if out is not None:
        navspan.draw(spanner, out, explanation=told)
    if as_json:
        steps = [dict(zip(step._fields[:_STEP_FIELDS], step, strict=False)) for step in told.steps]
        path = {"ids": told.path.ids, "length": told.path.length, "hops": told.path.hops}
        print_json({**vars(told), "path": path, "steps": steps})
    else:
        click.echo("\n".join(map(shown, str(told).split("\n"))))
