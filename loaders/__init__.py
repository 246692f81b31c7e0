"""Metrics from files, in one module a format.

Importing this package imports no numerical library, so that `navspan --help` stays quick.
"""

from os import PathLike
from typing import TYPE_CHECKING, Any

from navspan.errors import InputError
from navspan.loaders.options import Options

if TYPE_CHECKING:
    from navspan.loaders.places import Places
    from navspan.metrics import Metric
    from navspan.metrics.ids import Id
    from navspan.support.arrays import Rows, Weights

__all__ = ["Options", "load", "read_ids", "read_pairs", "read_places"]


def load(path: str | PathLike[str] | Any, **options: Any) -> "Metric":
    """The metric in a file of any supported format, which is recognised from the content.

    The result's `source` says how the file was read, and one NavspanWarning lists whatever was
    repaired.

    Args:
        path: the file, which may be gzipped; "-" for standard input; or a data frame of pandas,
            GeoPandas or Polars.
        options: the flags of `navspan load`, such as `id="name"`; docs/formats.md lists them.

    Raises:
        InputError: with the line and the cause, or the option that settles a doubt.
        LimitError: if the file is too large.

    Cost: linear in the file, which is held in memory, and then that of the metric's constructor.

    >>> with open("two.csv", "w") as file:
    ...     print("id,x,y", "a,0,0", "b,3,4", sep="\\n", file=file)
    >>> load("two.csv").ids
    ['a', 'b']
    """
    from navspan.loaders import frames
    from navspan.loaders.context import LoadContext
    from navspan.loaders.formats import read_metric

    if frames.is_frame(path):
        context = LoadContext("a data frame", Options.named(options))
        return context.finish(frames.read(path, context))
    if not isinstance(path, str | PathLike):
        raise InputError(f"expected a path or a data frame, not {type(path).__name__}")
    context = LoadContext(str(path), Options.named(options))
    return context.finish(read_metric(context))


def load_again(path: str, options: dict[str, Any], reading: str) -> "Metric":
    """Load a file with the options of an earlier metric's `reading`, where no others are given."""
    from navspan.loaders import again

    return again.load(path, options, reading)


def read_pairs(
    path: str | PathLike[str],
    metric: "Metric",
    *,
    weighted: bool | str = False,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "tuple[Rows, Rows, Weights | None]":
    """The rows u and v of `metric` for a table of pairs of ids or places, in the file's order.

    The third result is the weight column, if `weighted` is set and the table has one. A text
    there is the name that the column has under a header.
    """
    from navspan.loaders import pairs, sides

    return pairs.read(sides.SideFile.at(path, encoding, sheet), metric, weighted)


def read_ids(
    path: str | PathLike[str],
    metric: "Metric",
    *,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "list[Id]":
    """The ids of `metric` in a file that has one on each line, or in one column of a table."""
    from navspan.loaders import places, sides

    return places.read_ids(sides.SideFile.at(path, encoding, sheet), metric)


def read_places(
    path: str | PathLike[str],
    metric: "Metric",
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    connected: bool = True,
) -> "Places":
    """The same, or else the points that the coordinates in a file stand for."""
    from navspan.loaders import places, sides

    return places.read(sides.SideFile.at(path, encoding, sheet), metric, connected)
