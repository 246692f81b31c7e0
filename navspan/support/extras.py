"""The libraries that only some features need, and the extras that install them."""

from importlib.util import find_spec

from navspan.errors import InputError

#: By module, the library's name and its extra.
_EXTRAS = {
    "distributed": ("Dask", "dask"),
    "geopandas": ("GeoPandas", "geo"),
    "matplotlib": ("matplotlib", "plot"),
    "openpyxl": ("openpyxl", "excel"),
    "pandas": ("pandas", "geo"),
    "pyarrow": ("pyarrow", "geo"),
    "pyogrio": ("pyogrio", "geo"),
    "pyproj": ("pyproj", "geo"),
    "shapely": ("Shapely", "geo"),
}


def need(module: str, purpose: str) -> None:
    """Raise InputError, naming the extra, unless the module can be imported."""
    if find_spec(module) is None:
        library, extra = _EXTRAS[module]
        raise InputError(f"{purpose} needs {library}: install navspan with the extra [{extra}]")
