"""Published files load without options, to the sizes and repairs that are known of them."""

import pytest
from loading import loaded

from navspan import InputError


@pytest.mark.parametrize(
    ("name", "kind", "count", "repair"),
    [
        ("points/berlin52.tsp", "points", 52, ""),
        ("points/pr1002.tsp", "points", 1_002, ""),
        ("points/pr2392.tsp", "points", 2_392, ""),
        ("points/usa13509.tsp", "points", 13_509, ""),
        ("points/pla85900.tsp.gz", "points", 85_900, ""),
        ("points/att532.tsp", "points", 532, ""),
        ("points/dsj1000.tsp", "points", 1_000, ""),
        ("geo/gr666.tsp", "places", 666, ""),
        ("geo/airports.csv", "places", 7_884, ""),
        ("geo/earthquakes.geojson.gz", "places", 1_707, ""),
        ("geo/velib-emplacement-des-stations.csv", "places", 1_468, ""),
        ("matrices/gr120.tsp", "matrix", 120, "triangle"),
        ("matrices/si175.tsp", "matrix", 175, ""),
        ("matrices/bays29.tsp", "matrix", 29, "triangle"),
        ("matrices/brg180.tsp", "matrix", 180, "triangle"),
        ("matrices/SeattleData_1.txt", "matrix", 99, "3,755 asymmetric"),
        ("matrices/wonderproxy.csv", "matrix", 217, "triangle"),
        ("graphs/rome99.gr", "graph", 3_353, "803 one-way"),
        ("graphs/DE.gr.gz", "graph", 49_109, "448 loops"),
        ("graphs/south_seattle_car.gr", "graph", 26_261, "49,420 one-way"),
        ("graphs/OL.cnode", "points", 6_105, ""),
        ("graphs/OL.cedge", "graph", 6_105, ""),
        ("graphs/cal.cnode", "points", 21_048, ""),
        ("graphs/cal.cedge", "graph", 21_048, ""),
        ("graphs/ChicagoRegional_net.tntp.gz", "graph", 12_982, "2,236 one-way"),
        ("graphs/ChicagoRegional_node.tntp", "points", 12_982, ""),
        ("graphs/bcspwr10.mtx", "graph", 5_300, "took 1 for 8,271 edges"),
        ("graphs/piedmont.graphml", "graph", 353, "44 one-way"),
        ("graphs/Cogentco.graphml", "graph", 197, "took 1 for 245 edges"),
        ("graphs/Geant2012.gml", "graph", 40, "took 1 for 61 edges"),
        ("trees/gg13-5-73.tree.gz", "tree", 533, "took 0 for 1 edge"),
        ("trees/RAxML_bipartitionsBranchLabels.H3.nwk", "tree", 126, ""),
        ("trees/astral.cons.lpp.nwk", "tree", 21_149, ""),
    ],
)
def test_a_published_file(data, name, kind, count, repair):
    metric, warning = loaded(data(name))
    assert (metric.kind, len(metric)) == (kind, count)
    assert repair in warning and bool(repair) == bool(warning)


@pytest.mark.parametrize(
    ("name", "point", "lon", "lat"),
    [
        ("geo/airports.csv", "NAN", 177.4, -17.8),
        ("geo/velib-emplacement-des-stations.csv", "20016", 2.4, 48.9),
        ("graphs/piedmont.graphml", "53017091", -122.2, 37.8),
        ("graphs/Geant2012.gml", "NL", 4.9, 52.4),
    ],
)
def test_longitude_comes_first(data, name, point, lon, lat):
    metric, _ = loaded(data(name))
    assert metric.geographic
    assert metric.coordinates[metric.row(point)] == pytest.approx([lon, lat], abs=0.1)


def test_the_station_list_has_one_corrupt_line(data):
    path = data("geo/D_Bahnhof_2020_alle.csv")
    with pytest.raises(InputError, match="line 6: .*'50,7BLS82539'.*--skip-bad-rows"):
        loaded(path)
    metric, warning = loaded(path, skip_bad_rows=True)
    assert (len(metric), metric.ids[0]) == (6_518, "8002551")
    assert metric.coordinates[0].tolist() == [10.0245, 53.5345]
    assert "skipped 1 bad row" in warning
