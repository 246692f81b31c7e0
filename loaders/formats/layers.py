"""GeoPackage, Shapefile and Parquet, which other libraries read into data frames.

Those libraries get bytes and never a path, which GDAL could take for a URL or a virtual file.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from pathlib import Path, PurePath
from typing import Any
from zipfile import ZipFile

from navspan.errors import InputError
from navspan.loaders import files, frames
from navspan.loaders.context import LoadContext, shown
from navspan.loaders.formats import GEOPACKAGE_START, SHAPEFILE_START
from navspan.metrics import Metric
from navspan.support.extras import need

#: By name, what reads each table of a file into a frame.
Layers = dict[str, Callable[[], Any]]

_SHAPEFILE_PARTS = ".shp", ".shx", ".dbf", ".prj", ".cpg"


def read(layers: Layers, context: LoadContext) -> Metric:
    """Read the chosen layer. One that is called edges has its vertices in one called nodes."""
    is_network = {"nodes", "edges"} <= layers.keys()
    name = _chosen(layers, context, "edges" if is_network else None)
    if len(layers) > 1:
        context.facts.append(f"the layer {shown(name)}")
    if is_network and name == "edges" and context.peek("nodes") is None:
        context.node_frame = layers["nodes"]()
    return frames.read(layers[name](), context)


def side_frame(layers: Layers, context: LoadContext) -> Any:
    """Return the layer of a side file. A command's --sheet may be meant for another file."""
    only = next(iter(layers)) if len(layers) == 1 else None
    return layers[only or _chosen(layers, context, None)]()


def node_frame(layers: Layers, context: LoadContext) -> Any:
    """Return the layer of a file that --nodes names."""
    name = next(iter(layers)) if len(layers) == 1 else "nodes"
    if name not in layers:
        raise context.error(f"none of the layers {_listed(layers)} is called 'nodes'")
    return layers[name]()


def _chosen(layers: Layers, context: LoadContext, default: str | None) -> str:
    """Return the layer that --sheet names, or else the default or the only one."""
    names = list(layers)
    given = context.option("sheet")
    if given is None:
        if default is None and len(names) > 1:
            raise context.error(f"say with --sheet which layer to use, of {_listed(layers)}")
        return default or names[0]
    spellings = {str(number): name for number, name in enumerate(names, 1)}
    spellings |= {name: name for name in names}
    if given not in spellings:
        raise context.error(f"--sheet {given!r} is not among the layers {_listed(layers)}")
    return spellings[given]


def _listed(layers: Layers) -> str:
    return ", ".join(map(shown, layers))


def geopackage(data: bytes, context: LoadContext) -> Layers:
    """Return the layers of a GeoPackage, without the table in which QGIS keeps its styles."""
    with _reading("a GeoPackage", context, "geopandas", "pyogrio"):
        import pyogrio

        if not data.startswith(GEOPACKAGE_START):
            raise ValueError("it does not begin as one")
        # Bytes 18 and 19 may ask for a write-ahead log, which a file in memory cannot have.
        data = data[:18] + b"\1\1" + data[20:]
        names = [name for name, _ in pyogrio.list_layers(data) if name != "layer_styles"]
        if not names:
            raise ValueError("it has no layer of features")
    return {name: partial(_geopackage_layer, data, name, context) for name in names}


def _geopackage_layer(data: bytes, name: str, context: LoadContext) -> Any:
    """Read a layer. Its primary key is a column too, unless it is the usual row number."""
    import pyogrio

    with _complaints("a GeoPackage", context):
        key = pyogrio.read_info(data, layer=name).get("fid_column") or "fid"
        frame = pyogrio.read_dataframe(data, layer=name, fid_as_index=key != "fid")
    return frame if key == "fid" else frame.rename_axis(key)


def shapefile(data: bytes, context: LoadContext) -> Layers:
    """Return a shapefile as a layer, or each of those in a folder or a zip archive."""
    with _reading("a shapefile", context, "geopandas", "pyogrio"):
        is_zipped = data.startswith(b"PK")
        found = _zipped_files(data, context) if is_zipped else _files_beside(context)
    parts: dict[str, dict[str, Callable[[], bytes]]] = {}
    for path, content in found.items():
        if path.suffix.lower() in _SHAPEFILE_PARTS and not path.name.startswith("._"):
            parts.setdefault(str(path.with_suffix("")), {})[path.suffix.lower()] = content
    paths = [path for path in parts if ".shp" in parts[path]]
    if not paths:
        raise context.error("a shapefile is several files: give its .shp, its folder or a zip")
    names = [PurePath(path).name for path in paths]
    if len(set(names)) < len(names):
        names = paths
    return {
        name: partial(_shapefile_layer, name, parts[path], context)
        for name, path in zip(names, paths, strict=True)
    }


def _zipped_files(data: bytes, context: LoadContext) -> dict[PurePath, Callable[[], bytes]]:
    archive = ZipFile(BytesIO(data))
    files.check_unpacked(sum(member.file_size for member in archive.infolist()), context)
    return {PurePath(name): partial(archive.read, name) for name in archive.namelist()}


def _files_beside(context: LoadContext) -> dict[PurePath, Callable[[], bytes]]:
    """Return the files of a folder, or those that share a file's name but for the suffix."""
    given = Path(context.origin)
    if given.is_dir():
        paths = sorted(given.iterdir())
    else:
        paths = [path for path in given.parent.iterdir() if path.stem == given.stem]
    return {PurePath(x.name): partial(files.read_bytes, context.companion(str(x))) for x in paths}


def _shapefile_layer(name: str, parts: dict[str, Callable[[], bytes]], context: LoadContext) -> Any:
    """Read one shapefile, from an archive in memory that holds nothing else."""
    import pyogrio

    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise context.error(f"the shapefile lacks its {shown(name + missing[0])}")
    # The option may be meant for another side file, so there the shapefile's own word counts.
    encoding = None if context.is_side and ".cpg" in parts else context.option("encoding")
    packed = BytesIO()
    with _complaints("a shapefile", context):
        if not parts[".shp"]().startswith(SHAPEFILE_START):
            raise ValueError("it does not begin as one")
        with ZipFile(packed, "w") as archive:
            for suffix, content in parts.items():
                archive.writestr(f"layer{suffix}", content())
        return pyogrio.read_dataframe(packed.getvalue(), encoding=encoding)


def parquet(data: bytes, context: LoadContext) -> Layers:
    """Return the one table of a Parquet or GeoParquet file."""
    with _reading("a Parquet file", context, "pyarrow", "pandas"):
        from pyarrow.parquet import ParquetFile

        file = ParquetFile(BytesIO(data))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        files.check_unpacked(sum(group.total_byte_size for group in groups), context)
        if b"geo" in (file.schema_arrow.metadata or {}):
            with context.naming_errors():
                need("geopandas", "GeoParquet")
            import geopandas

            frame = geopandas.read_parquet(BytesIO(data))
        else:
            frame = file.read().to_pandas(integer_object_nulls=True)
    return {"table": lambda: frame}


@contextmanager
def _reading(what: str, context: LoadContext, *modules: str) -> Iterator[None]:
    """Open a file of a format that needs these modules."""
    with context.naming_errors():
        for module in modules:
            need(module, what)
    context.facts.append(what)
    context.unit = "row"
    with _complaints(what, context):
        yield


@contextmanager
def _complaints(what: str, context: LoadContext) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an InputError."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*non conformant file extension")  # it has no name
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0].partition("; It might help")[0]
        fault = f"this cannot be read as {what}, and may be damaged or cut short ({cause})"
        raise context.error(fault) from None
