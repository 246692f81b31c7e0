"""Whether a coordinate reference system is in degrees, from the ways in which files name one."""

import re
from functools import lru_cache

_GEOGRAPHIC = re.compile(r"CRS:?(84|83|27)|longlat|latlong|^\W*(GEOG|GEOD)(CS|CRS)|^WGS ?84$", re.I)
_CODE = re.compile(r"(?:EPSG|SRID|code)\D*(?:[\d.]*[:/])?(\d{4,5})\b|^(\d{4,5})$", re.I)
# The EPSG registry keeps its classic geographic systems here, and its later ones among the rest.
_CLASSIC = (
    range(4001, 4026),
    range(4120, 4217),
    range(4218, 4328),
    range(4600, 4647),
    range(4657, 4766),
)
_LATER = {4167, 4490, 4612, 4937, 4979, 6318, 6668, 6706, 7844}


def is_in_degrees(crs: object) -> bool:
    """Return whether the system's coordinates are longitude and latitude in degrees.

    pyproj knows every system. Without it, the commonest are known by their codes.
    """
    text = str(crs).strip()
    known = _ask_pyproj(text) if text else False
    return _looks_geographic(text) if known is None else known


@lru_cache(maxsize=64)
def _ask_pyproj(text: str) -> bool | None:
    """Return pyproj's answer, or None if it is not installed or does not know the system."""
    try:
        from pyproj import CRS
        from pyproj.exceptions import CRSError
    except ImportError:
        return None
    code = _CODE.search(text) if len(text) < 100 else None
    try:
        system = CRS.from_user_input(f"EPSG:{code[1] or code[2]}" if code else text)
    except CRSError:
        return None
    return system.is_geographic and "degree" in system.axis_info[0].unit_name.lower()


def _looks_geographic(text: str) -> bool:
    """Judge a system by the keywords and the EPSG code in its text."""
    if re.search(r"PROJ(CS|CRS)", text):
        return False
    if _GEOGRAPHIC.search(text):
        return True
    found = _CODE.search(text)
    code = int(found[1] or found[2]) if found else 0
    return code in _LATER or any(code in span for span in _CLASSIC)
