"""A first load through Neo4j's offline importer: the records of a normal save, as CSV files."""

import json
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from navspan.cypher import statement
from navspan.server import Connection, LocalServer
from navspan.spanner import Spanner
from navspan.spanner.packing import Packed, pack, unpack
from navspan.stores.base import Store
from navspan.stores.facts import Metadata
from navspan.stores.neo4j.connection import Client
from navspan.stores.neo4j.copies import LocalCopies
from navspan.stores.neo4j.flattening import flattened
from navspan.stores.neo4j.lists import width_of
from navspan.stores.neo4j.records import RecordTable
from navspan.stores.neo4j.schema import ensure_schema, schema_names
from navspan.stores.neo4j.sealing import sealed_tables
from navspan.stores.neo4j.subgraphs import write_subgraph
from navspan.support.arrays import TEXT, Array
from navspan.support.output import new_folder
from navspan.support.progress import progress
from navspan.support.ragged import Ragged
from navspan.support.spreadsheet import float_cells

_CELLS = 400_000  # formatted at a time
#: The importer's type for each kind of numpy array.
_TYPES = {"b": "boolean", "i": "long", "u": "long", "f": "double", **dict.fromkeys("UOT", "string")}
_ENDS = {"tail": ":START_ID", "head": ":END_ID", "node": ":ID"}


def fill(
    server: LocalServer, store: Store, name: str, port: int | None, heap: str, **options: Any
) -> Connection:
    """Start a new server with this spanner, its indexes and its subgraphs."""
    spanner = store.open(name)
    saved = {x["name"]: store.open_subgraph(name, x["name"]) for x in store.subgraphs(name)}
    exported: list[Packed] = []

    def write_files(folder: Path) -> list[str]:
        """Export into `folder`, and return the importer's arguments, where it is `{files}`."""
        exported.append(export(name, spanner, folder))
        arguments = (folder / "import.args").read_text().replace("=./", "={files}/").split()
        # Neo4j 2026 fails on a report file without a folder. --verbose puts a trace in the log.
        command = ["database", "import", "full", "--verbose", "--report-file=./import.report"]
        return [*command, *arguments]

    def finish(login: Connection) -> None:
        with closing(Client(login.uri, login.username, login.password, "neo4j")) as connection:
            ensure_schema(connection)
            kept, facts = unpack(exported[0]), exported[0].facts
            for key, subgraph in saved.items():
                write_subgraph(connection, kept, facts, key, subgraph, replace=False)

    login = server._start_filled(write_files, finish, port, heap, **options)
    LocalCopies().keep(exported[0])
    return login


def export(name: str, spanner: Spanner, out: Path) -> Packed:
    """Write the CSV files, `schema.cypher`, and the importer's `import.args`."""
    kept = flattened(spanner)
    packed = pack(kept)
    packed.facts.update(name=name, build=uuid.uuid4().hex)
    tables = [table for table in sealed_tables(kept, packed) if len(table)]
    # A node's number is also its id in the new database, which spares the importer a lookup.
    tables.sort(key=lambda table: table.columns["number"][0] if table.is_nodes else np.inf)
    of_points = (text for array in packed.arrays.values() if array.dtype == TEXT for text in array)
    texts = [*map(str, spanner.ids), *of_points, *map(str, packed.facts.values())]
    arguments = ["neo4j", "--id-type=actual", "--bad-tolerance=0"]
    if any("\n" in text or "\r" in text for text in texts):
        arguments.append("--multiline-fields=true")
    with new_folder(out) as folder:
        with progress("exporting", sum(map(len, tables)), "records") as bar:
            for i, (option, columns) in enumerate(_files(tables, packed.facts)):
                _write(folder / f"{i}.csv", columns, bar)
                arguments.append(f"{option}=./{i}.csv")
        (folder / "schema.cypher").write_text("".join(f"{statement(x)};\n" for x in schema_names()))
        (folder / "import.args").write_text("\n".join(arguments) + "\n")
    return packed


def _files(tables: list[RecordTable], facts: Metadata) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each file's option and columns. Labels and types come from the write statements."""
    for table in tables:
        text = statement(f"write_{table.name}")
        columns = dict(table.columns)
        kind = re.findall(r"CREATE \((?:a\)-\[)?:([\w:]+)", text)[0]
        if table.is_nodes:
            columns |= {"node": columns["number"], "build": [facts["build"]] * len(table)}
            if "coordinates" in columns and columns["coordinates"].shape[1] in (2, 3):
                columns["location"] = _locations(columns["coordinates"], facts["geographic"])
        yield f"--{'nodes' if table.is_nodes else 'relationships'}={kind}", columns
    own = {key: np.array([value]) for key, value in facts.items() if value is not None}
    yield "--nodes=NavSpanner", own | {"node": np.array([facts["nodes"]])}


def _locations(coordinates: Array, geographic: bool) -> list[str | None]:
    """Return each point as the importer spells a POINT, or None where it has no place."""
    axes = ("longitude", "latitude") if geographic else "xyz"[: coordinates.shape[1]]
    form = "{" + ", ".join(f"{axis}: %r" for axis in axes) + "}"
    known = np.isnan(coordinates).sum(axis=1) == 0
    return [
        form % (*at,) if ok else None for at, ok in zip(coordinates.tolist(), known, strict=True)
    ]


def _write(path: Path, columns: dict[str, Any], bar: Any) -> None:
    count = len(next(iter(columns.values())))
    width = sum(map(width_of, columns.values()))
    step = max(1, _CELLS // width)
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(_heading(name, column) for name, column in columns.items()) + "\n")
        for first in range(0, count, step):
            cells = (_cells(column[first : first + step]) for column in columns.values())
            file.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")
            bar.update(min(step, count - first))


def _heading(name: str, column: Any) -> str:
    """Return a column's name and type, as the importer's header has them."""
    if isinstance(column, Ragged):
        return f"{name}:{_TYPES[column.values.dtype.kind]}[]"
    if isinstance(column, list):
        return f"{name}:{'point' if name == 'location' else 'string'}"
    if name in _ENDS:
        return _ENDS[name]
    heading = f"{name}:{_TYPES[column.dtype.kind]}"
    return heading if column.ndim == 1 else f"{heading}[]"


def _cells(column: Any) -> Iterable[str]:
    """Return a column as CSV cells. The items of a list are joined by semicolons."""
    if isinstance(column, Ragged):
        values = list(_cells(column.values))
        return (";".join(values[a:b]) for a, b in pairwise(column.start.tolist()))
    if isinstance(column, list) or column.dtype.kind in "UOT":
        return ("" if x is None else '"' + x.replace('"', '""') + '"' for x in column)
    if column.ndim > 1:
        flat = iter(_cells(column.ravel()))
        # Zipping one iterator with itself takes a row's cells at a time, without a Python loop.
        return map(";".join, zip(*[flat] * column.shape[1], strict=True))
    is_plain = column.dtype.kind != "b" and np.isfinite(column).all()
    if is_plain and column.dtype.kind == "f":
        return float_cells(column)
    return map(repr if is_plain else json.dumps, column.tolist())  # Java spells NaN as JSON does
