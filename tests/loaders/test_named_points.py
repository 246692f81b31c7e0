"""A file and a frame name the same points, and each place counts."""

import io
import warnings

import numpy as np
import pandas
import polars
import pytest
from loading import written

import navspan
from navspan import InputError, NavspanWarning
from navspan.loaders import read_places

AT = [[0, 0], [100, 0], [300, 0], [700, 0], [1500, 0]]


@pytest.fixture(scope="module")
def chain():
    ends = [0, 1, 2, 3], [1, 2, 3, 4]
    return navspan.build(navspan.Graph(*ends, [100, 200, 400, 800], range(1, 6), coordinates=AT))


@pytest.mark.parametrize(
    "table",
    [
        "id,name,node_id\n2,Oak,4\n3,Elm,5\n",
        "id,nearest_node\n1,4\n2,5\n",
        "place,id,offset\n2,4,0.01\n3,5,0.02\n",
        "id,depot_node_id\n3,4\n1,5\n",
        "beds,site\n3,4\n1,5\n",
        "fid,stop\n1,4\n2,5\n",
        "demand,site\n3,4\n1,5\n",
        "id,node_count\n4,2\n5,3\n",
        "id,osmid\n4,901\n5,902\n",
    ],
)
def test_files_and_frames_take_the_column_that_names_the_nodes(chain, tmp_path, table):
    frame = pandas.read_csv(io.StringIO(table))
    indexed = frame.set_index(frame.columns[-1])
    with warnings.catch_warnings(action="error"):
        assert read_places(written(tmp_path, table), chain.metric).labels == [4, 5]
        for each in frame, indexed, polars.read_csv(table.encode()):
            assert chain.table(each, [1]).tolist() == [[700], [1500]]


def test_a_column_of_nodes_with_a_wrong_id_is_an_error(chain):
    with pytest.raises(InputError, match="row 2: no point has the id '99'"):
        chain.table(pandas.DataFrame({"id": [1, 2, 3], "node": [4, 99, 98]}), [1])


def test_ids_that_only_count_the_rows_get_a_warning(chain):
    with pytest.warns(NavspanWarning, match="took 'id' for the ids, and not 'stop'.*node_id"):
        chain.table(pandas.DataFrame({"id": [1, 2], "stop": [4, 5]}), [1])


def test_the_name_of_the_networks_own_ids_wins(tmp_path):
    metric = navspan.load(written(tmp_path, "zip,x,y\n1,0,0\n2,300,0\n3,900,0\n", "net"))
    assert read_places(written(tmp_path, "id,zip\n1,3\n2,2\n"), metric).labels == ["3", "2"]


def test_a_column_of_nodes_serves_a_network_without_coordinates():
    spanner = navspan.build(navspan.Graph([0], [1], [7]))
    homes = pandas.DataFrame({"lat": [50.0], "lon": [9.0], "node": [1]})
    assert spanner.table(homes, [0]).tolist() == [[7]]


@pytest.mark.parametrize(("k", "within"), [(1, None), (4, None), (70, None), (None, 500), (3, 0)])
def test_nearest_counts_every_place(chain, k, within):
    homes = np.random.default_rng(0).uniform(0, [1500, 1], (100, 2))
    junctions = chain.metric.snap(at=homes)
    table = chain.table(chain.ids, homes)
    for row, found in zip(table, chain.nearest(chain.ids, homes, k, within), strict=True):
        wanted = sorted(zip(row.tolist(), junctions, strict=True))
        wanted = [(point, x) for x, point in wanted if within is None or x <= within]
        assert found == wanted[:k]


def test_shops_at_one_node_count_each_but_a_repeated_id_once(chain, tmp_path, cli):
    navspan.open_store().save("g", chain)
    several = "shop,node\na,2\nb,2\n", "name,id\na,2\nb,2\n"
    single = "id\n2\n2\n", "id,day\n2,x\n2,y\n"
    for table in (*several, *single):
        count = 2 if table in several else 1
        frame = pandas.read_csv(written(tmp_path, table))
        assert chain.nearest([1], frame, None) == [[(2, 100)] * count]
        found = cli.json("nearest", "g", "--among", "input", "--from", "@0,0", "-k", 9)
        assert len(found) == count
