"""A small town in UTM zone 31, as OSMnx's two frames."""

import geopandas
import numpy as np
import pandas
import shapely

UTM = "EPSG:25831"
X, Y = 430_000, 4_580_000
SIDE = 5  # junctions, which are 100 m apart


def town(crs=UTM):
    """The nodes, and the edges: two-way streets of length 100, but for the one-way 101 to 100."""
    ids = 100 + np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    at = {int(x): (X + 100 * j, Y + 100 * i) for (i, j), x in np.ndenumerate(ids)}
    streets = [(a, b) for a in at for b in at if np.abs(np.subtract(at[a], at[b])).sum() == 100]
    streets.remove((100, 101))
    nodes = geopandas.GeoDataFrame(
        {"x": [x for x, _ in at.values()], "y": [y for _, y in at.values()]},
        geometry=shapely.points(list(at.values())),
        index=pandas.Index(at, name="osmid"),
        crs=UTM,
    )
    edges = geopandas.GeoDataFrame(
        {"length": 100.0, "oneway": [street == (101, 100) for street in streets]},
        geometry=[shapely.LineString([at[a], at[b]]) for a, b in streets],
        index=pandas.MultiIndex.from_tuples([(*x, 0) for x in streets], names=["u", "v", "key"]),
        crs=UTM,
    )
    return nodes.to_crs(crs), edges.to_crs(crs)


def homes(**columns):
    """Three places, which are nearest to the junctions 100, 102 and 124."""
    at = [(X + 10, Y + 20), (X + 190, Y - 10), (X + 420, Y + 380)]
    return geopandas.GeoDataFrame(columns, geometry=shapely.points(at), crs=UTM)


#: From each home to each, with the one-way street kept.
TABLE = [[0, 400, 800], [200, 0, 600], [800, 600, 0]]
