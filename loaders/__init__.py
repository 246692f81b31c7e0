"""Metrics from files, in one module a format.

Importing this package imports no numerical library, so that `navspan --help` stays quick.
"""

from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack

from navspan.errors import InputError
from navspan.loaders.options import LoadKeywords, Options

if TYPE_CHECKING:
    from navspan.loaders.places import Places
    from navspan.metrics import Metric
    from navspan.metrics.ids import Id
    from navspan.support.arrays import Rows, Weights

__all__ = ["Options", "load", "read_ids", "read_pairs", "read_places"]


def load(path: str | PathLike[str] | Any, **options: Unpack[LoadKeywords]) -> "Metric":
    """Read the metric in a file of any supported format, which is recognised from the content.

    The result's `source` says how the file was read, and one NavspanWarning lists whatever was
    repaired.

    Args:
        path: the file, which may be gzipped; "-" for standard input; a data frame of pandas,
            GeoPandas or Polars; or a NetworkX graph, which is read as its GraphML is.
        options: the flags of `navspan load`, such as `id="name"`. One that is left out is worked
            out from the file. A column is given by its name, or as text by its number from 1.

            format: the file's format.
            kind: what a table or an array holds; 'tree' also suits any graph without cycles.
            id: the column of ids, or 'none' to number the rows from 0.
            alias: a column of other names that find the points too, or 'none'.
            lat: the column of latitudes.
            lon: the column of longitudes.
            axis_order: the order in a column of both degrees.
            signed: take degrees as they are, whatever names a hemisphere.
            columns: the columns of coordinates, with commas; or that of the texts.
            distance: read vectors or texts as items under this distance, such as cosine or
                levenshtein.
            source: the column of the edges' first ends.
            target: the column of the edges' second ends.
            weight: the column of edge lengths, or 'none' to use no column.
            also: a column of a second weight, or 'none'; or a list of them.
            link_id: the column of the links' own names, or 'none' to keep none.
            nodes: a table of a graph's vertices and their coordinates. It may be a data frame.
            encoding: the text encoding, such as cp1252.
            delimiter: what separates cells: one character, 'tab' or 'space'.
            decimal: the decimal mark; the other may group thousands.
            header: whether a table's first row names its columns.
            skip_bad_rows: leave out corrupt rows, and count them.
            one_way: what an arc without a way back does (default: counts in both directions).
            direction: the column that says which edges are one-way, or 'none'.
            rows: whether a row is one direction of a two-way street, or stands for both.
            join: join lines across gaps of up to so many metres, or units of a plane.
            repeats: what several measurements of one pair give (default: median).
            asymmetric: what two differing entries of a matrix give (default: mean).
            triangle: what to do where a matrix breaks the triangle inequality (default: repair).
            missing: the entry or weight that means no link, such as 0, or 'none'.
            without: the id of a matrix's point to leave out, or 'none'; or a list of them.
            sheet: a workbook's sheet or a file's layer, by name or by its number from 1.
            tree: one of a file's trees, by name or by its number from 1.
            tips_only: make a Newick tree's inner vertices Steiner vertices.
            strict: refuse a file whose reading is in doubt.
            max_points: raise the limit on the number of points.
            max_bytes: raise the limit on a file's unpacked size.

    Returns:
        A `Points`, `GeoPoints`, `Graph`, `Tree` or `Matrix`, by what the file holds. With a
        `distance`, it is `Items`.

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
    from navspan.loaders.formats import networkx, read_metric

    node_frame = options["nodes"] if frames.is_frame(options.get("nodes")) else None
    given = Options.named(options if node_frame is None else options | {"nodes": "the nodes"})
    if hasattr(type(path), "is_multigraph"):
        of_graph = networkx.GraphContext.of(path, given)
        return of_graph.finish(networkx.read(path, of_graph))
    if frames.is_frame(path):
        context = LoadContext("a data frame", given, facts=["a data frame"], node_frame=node_frame)
        return context.finish(frames.read(path, context))
    if not isinstance(path, str | PathLike):
        kind = type(path).__name__
        raise InputError(f"expected a path or a data frame, not {kind}; a NetworkX graph will do")
    context = LoadContext(str(path), given, node_frame=node_frame)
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
    """Read a file of pairs of points, and look up their rows in a metric.

    Args:
        path: a table with two columns of ids or with the coordinates of both ends, or a file of
            a graph, whose edges are the pairs.
        metric: the metric whose points the file names.
        weighted: whether to read a column of weights too. A text is that column's name, if the
            table has a header.
        encoding: the text encoding, if it is not UTF-8.
        sheet: a workbook's sheet or a file's layer, by name or by its number from 1.

    Returns:
        The rows u and v, in the file's order, and the weights. Those are None unless `weighted`
        is set and the file has some.

    Raises:
        InputError: with the line and the cause, such as an id that no point has.

    >>> from navspan.loaders import read_pairs
    >>> with open("pairs.csv", "w") as file:
    ...     print("source,target", "a,c", "c,b", sep="\\n", file=file)
    >>> u, v, weights = read_pairs("pairs.csv", Points([0, 1, 5], ["a", "b", "c"]))
    >>> u.tolist(), v.tolist(), weights
    ([0, 2], [2, 1], None)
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
    """Read the ids of some points of a metric from a file.

    Args:
        path: a file with an id on each line, or a table with a column of ids. If it has only
            coordinates, each place stands for the point that is nearest to it.
        metric: the metric whose points the file names.
        encoding: the text encoding, if it is not UTF-8.
        sheet: a workbook's sheet or a file's layer, by name or by its number from 1.

    Returns:
        The ids as the metric has them, in the file's order.

    Raises:
        UnknownName: for an id that no point has.
        InputError: if the file cannot be read.

    >>> from navspan.loaders import read_ids
    >>> with open("relays.txt", "w") as file:
    ...     print("c", "a", sep="\\n", file=file)
    >>> read_ids("relays.txt", Points([0, 1, 5], ["a", "b", "c"]))
    ['c', 'a']
    """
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
    """Read a file of places, given by coordinates or by ids, and find their points in a metric.

    Args:
        path: a table or any other file of points. A place with coordinates is snapped to the
            nearest point. A file without coordinates is read as by `read_ids`.
        metric: the metric whose points the places stand for.
        encoding: the text encoding, if it is not UTF-8.
        sheet: a workbook's sheet or a file's layer, by name or by its number from 1.
        connected: whether snapping passes over a graph's dead ends and tiny islands.

    Returns:
        A named tuple with an entry for each place in each field: `labels` has what the file calls
        it, `rows` its point, and `offsets` its distance from that point, or is None for ids.
        Its further attribute `at` has the places in the metric's coordinates, and NaN for ids.

    Raises:
        UnknownName: for an id that no point has.
        InputError: if the file cannot be read, or its coordinates do not suit the metric.

    >>> from navspan.loaders import read_places
    >>> with open("shops.csv", "w") as file:
    ...     print("name,x,y", "baker,9,0", sep="\\n", file=file)
    >>> places = read_places("shops.csv", Points([[0, 0], [10, 0]]))
    >>> places.labels, places.rows.tolist(), places.offsets.tolist()
    (['baker'], [1], [1.0])
    """
    from navspan.loaders import places, sides

    return places.read(sides.SideFile.at(path, encoding, sheet), metric, connected)
