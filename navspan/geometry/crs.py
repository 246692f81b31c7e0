"""Coordinate reference systems: their names, whether they are in degrees, and conversion."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from navspan.errors import InputError
from navspan.support.arrays import Coordinates
from navspan.support.extras import need

WGS84 = "EPSG:4326"

_WGS84_NAME = re.compile(r"CRS:?84$|^WGS ?84$", re.I)
_GEOGRAPHIC = re.compile(r"CRS:?(84|83|27)|longlat|latlong|^\W*(GEOG|GEOD)(CS|CRS)|^WGS ?84$", re.I)
_CODE = re.compile(r"(?:EPSG|SRID|code)\D*(?:[\d.]*[:/])?(\d{4,5})\b|^(\d{4,5})$", re.I)
# WKT and PROJJSON end with the code of the whole system. That of a part has more brackets after it.
_FINAL_CODE = re.compile(r'"EPSG",\s*(?:"code":\s*)?"?(\d+)"?\s*[]}]\s*[]}]$')
# The EPSG registry keeps its classic geographic systems here, and its later ones among the rest.
_CLASSIC = (
    range(4001, 4026),
    range(4120, 4217),
    range(4218, 4328),
    range(4600, 4647),
    range(4657, 4766),
)
_LATER = {4167, 4490, 4612, 4937, 4979, 6318, 6668, 6706, 7844}


def crs_name(crs: object) -> str | None:
    """Return one text for the usual ways to name a system, such as "EPSG:25831".

    The result is None if `crs` names none.
    """
    text = "" if crs is None else str(crs).strip()
    if code := _FINAL_CODE.search(text):
        return f"EPSG:{code[1]}"
    if len(text) < 100 and (code := _CODE.search(text)):
        return f"EPSG:{code[1] or code[2]}"
    return WGS84 if _WGS84_NAME.search(text) else text or None


def crs_of(stated: object, coordinates: Coordinates | None, geographic: bool) -> str | None:
    """Return the name of the system that an input states, if these coordinates can be in it.

    They are not if, say, a projected graph was read by its nodes' latitudes and longitudes.
    """
    name = crs_name(stated)
    if name is None or coordinates is None or _system(name) is False:
        return None
    if is_in_degrees(name):
        return None if (np.abs(coordinates[:, :2]) > 360).any() else name
    return None if geographic else name


def is_in_degrees(crs: object) -> bool:
    """Return whether the system's coordinates are longitude and latitude in degrees.

    pyproj knows every system. Without it, the commonest are known by their codes.
    """
    name = crs_name(crs)
    if name is None:
        return False
    if system := _system(name):
        return system.is_geographic and "degree" in system.axis_info[0].unit_name.lower()
    return _looks_geographic(name)


def converted(coordinates: Coordinates, source: object, target: object) -> Coordinates:
    """Convert rows of (x, y) from one system to another. Degrees have the longitude first.

    A row becomes infinite if it lies outside either system. Two names of one system need no pyproj.
    """
    names = crs_name(source), crs_name(target)
    if names[0] == names[1]:
        return coordinates
    return np.column_stack(_transformer(*names).transform(*coordinates.T))


@lru_cache(maxsize=16)
def _transformer(source: str, target: str) -> Any:
    need("pyproj", f"converting from {source} to {target}")
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(f"pyproj cannot convert from {source} to {target}") from None


@lru_cache(maxsize=64)
def _system(name: str) -> Any:
    """Return pyproj's system, or False if it knows no such one, or None if it is not installed."""
    try:
        from pyproj import CRS
        from pyproj.exceptions import CRSError
    except ImportError:
        return None
    try:
        return CRS.from_user_input(name)
    except CRSError:
        return False


def _looks_geographic(text: str) -> bool:
    """Judge a system by the keywords and the EPSG code in its text."""
    if re.search(r"PROJ(CS|CRS)", text):
        return False
    if _GEOGRAPHIC.search(text):
        return True
    found = _CODE.search(text)
    code = int(found[1] or found[2]) if found else 0
    return code in _LATER or any(code in span for span in _CLASSIC)
