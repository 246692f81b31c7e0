"""The commands with --snap link."""

import json

import pytest

pytest.importorskip("shapely")

FILES = {
    # A one-way ring round a square of side 10.
    "streets.csv": "source,target,length,toll\na,b,10,1\nb,c,10,2\nc,d,10,3\nd,a,10,4\n",
    "corners.csv": "id,x,y\na,0,0\nb,10,0\nc,10,10\nd,0,10\n",
    "homes.csv": "name,x,y\nann,1.25,-1\nbob,2.5,-1\n",
    "shops.csv": "name,x,y\nbaker,11,5\ngrocer,1.25,1\n",
    "trips.csv": "from_x,from_y,to_x,to_y\n1.25,-1,2.5,-1\n2.5,-1,11,5\n",
    "pairs.csv": "source,target\na,b\n",
}


@pytest.fixture
def ring(cli, tmp_path):
    """Return a function that runs a command on the ring with --snap link."""
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    cli(
        "load",
        "streets.csv",
        "--name",
        "ring",
        "--nodes",
        "corners.csv",
        "--one-way",
        "keep",
        "--also",
        "toll",
        "--weight",
        "length",
    )
    return lambda command, *rest, **terms: cli(command, "ring", *rest, "--snap", "link", **terms)


def test_a_table(ring):
    printed = ring("table", "--from", "homes.csv", "--to", "shops.csv").stdout
    assert printed.split() == [",baker,grocer", "ann,13.75,0.0", "bob,12.5,38.75"]


def test_the_nearest(ring):
    printed = ring("nearest", "--from", "homes.csv", "--among", "shops.csv", "--along", "toll")
    rows = ["source,target,length,rank,along", "ann,grocer,0.0,1,0.0", "bob,baker,12.5,1,1.75"]
    assert printed.stdout.split() == rows


def test_snap_gives_the_link_and_the_share(ring):
    rows = ["place,source,target,share,offset", "baker,b,c,0.5,1.0", "grocer,a,b,0.125,1.0"]
    assert ring("snap", "shops.csv").stdout.split() == rows


def test_a_path_names_its_places(ring):
    printed = ring("path", "@2.5,-1", "d", "--expand", "--along", "toll").stdout.splitlines()
    assert printed[0] == "@2.5,-1 -> b -> c -> d"
    assert printed[1].endswith("3 links, length 27.5")
    assert printed[2] == "toll 5.75"


def test_a_path_on_one_link_as_json(ring):
    record = json.loads(ring("path", "@1.25,-1", "@2.5,1", "--json", "--expand").stdout)
    assert (record["ids"], record["length"]) == ([], 1.25)
    assert record["parts"] == [{"source": "a", "target": "b", "begin": 0.125, "end": 0.25}, None]


def test_paths_of_coordinates_and_of_ids(ring):
    assert ring("paths", "trips.csv", "--along", "toll").stdout.replace("'", "").split() == [
        "source,target,length,along,hops,via1",
        '"@1.25,-1.0","@2.5,-1.0",1.25,0.125,1,',
        '"@2.5,-1.0","@11.0,5.0",12.5,1.75,2,b',
    ]
    (record,) = json.loads(ring("paths", "pairs.csv", "--json").stdout)
    assert (record["ids"], record["length"]) == (["a", "b"], 10)


@pytest.mark.parametrize("query", [("path", "@2.5,-1", "c"), ("paths", "trips.csv")])
@pytest.mark.parametrize(
    ("option", "message"), [("--save", "part of a link"), ("--avoid", "cannot avoid")]
)
def test_saving_and_avoiding_are_refused(ring, query, option, message):
    assert message in ring(*query, option, "d", code=1).stderr


@pytest.mark.parametrize(
    "query",
    [
        ("table", "ring", "--from", "homes.csv"),
        ("nearest", "ring", "--from", "@1,1", "--among", "@2,1"),
        ("path", "ring", "@1,1", "@2,1"),
        ("paths", "ring", "trips.csv"),
    ],
)
def test_the_default_names_the_option_where_places_share_a_junction(ring, cli, query):
    assert "--snap link" in cli(*query).stderr
