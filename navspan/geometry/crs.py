"""Whether a coordinate reference system is in degrees, from the ways in which files name one."""

import re

_GEOGRAPHIC = re.compile(r"CRS:?(84|83|27)|longlat|latlong|^\W*(GEOG|GEOD)(CS|CRS)|^WGS ?84$", re.I)
_CODE = re.compile(r"(?:EPSG|SRID|code)\D*(?:[\d.]*[:/])?(\d{4,5})\b|^(\d{4,5})$", re.I)
# The EPSG registry keeps its classic geographic systems here, and its later ones among the rest.
_CLASSIC = (range(4001, 4026), range(4120, 4327), range(4600, 4647), range(4657, 4766))
_LATER = {4167, 4490, 4612, 4937, 4979, 6318, 6668, 6706, 7844}


def is_in_degrees(crs: object) -> bool:
    text = str(crs).strip()
    if re.search(r"PROJ(CS|CRS)", text):
        return False
    if _GEOGRAPHIC.search(text):
        return True
    found = _CODE.search(text)
    code = int(found[1] or found[2]) if found else 0
    return code in _LATER or any(code in span for span in _CLASSIC)
