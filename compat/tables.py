"""Seeded tables in families, each of which stands for one way in which people save their data."""

from collections.abc import Callable, Iterator
from json import dumps
from pathlib import Path
from random import Random
from typing import Any

Columns = dict[str, list[Any]]
FAMILIES: dict[str, Callable[["Draw"], str]] = {}

_TOWNS = [
    first + last
    for first in ("Alt", "Neu", "Ober", "Tal")
    for last in ("au", "dorf", "feld", "heim")
]
_DEGREES = [("lat", "lon"), ("Latitude", "Longitude"), ("stop_lat", "stop_lon"), ("lat", "lng")]
_ENDS = [("source", "target"), ("from", "to"), ("u", "v"), ("node1", "node2"), ("src", "dst")]
_NAMES = ["name", "city", "label", "code", "key", "station", "town", "host", "remark", "stop_name"]
_NUMBERS = ["zip", "nr", "stop_id", "code", "site_no", "plz", "id", "osmid", "ref", "key", "fid"]


class Draw(Random):
    def __init__(self, seed: str) -> None:
        super().__init__(seed)
        self.count = self.choice([3, 4, 6, 9, 13])

    def towns(self, mark: str = "") -> list[str]:
        return [town + mark for town in self.sample(_TOWNS, self.count)]

    def codes(self, least: int = 10_000) -> list[int]:
        return self.sample(range(least, least + 9000), self.count)

    def reals(self, low: float, high: float, count: int | None = None) -> list[float]:
        return [round(self.uniform(low, high), 3) for _ in range(count or self.count)]

    def each(self, *values: Any) -> list[Any]:
        return [values[i % len(values)] for i in range(self.count)]

    def position(self) -> Columns:
        if self.random() < 0.3:
            return {"x": self.reals(200, 900), "y": self.reals(200, 900)}
        north, east = self.choice(_DEGREES)
        return {north: self.reals(40, 60), east: self.reals(5, 30)}

    def ends(self, names: tuple[str, str] | None = None) -> Columns:
        """A ring, so that there are as many edges as points."""
        ids = self.choice([self.towns(), self.codes(), list(range(1, self.count + 1))])
        return dict(zip(names or self.choice(_ENDS), (ids, [*ids[1:], ids[0]]), strict=True))

    def distances(self) -> list[list[float]]:
        line = [*(self.sample(range(1, 900), self.count))]
        return [[abs(a - b) for b in line] for a in line]

    def text(self, columns: Columns, header: bool = True) -> str:
        rows = [list(columns)] * header + list(zip(*columns.values(), strict=True))
        return self.lines(rows)

    def lines(self, rows: list[Any]) -> str:
        delimiter = self.choice(",,,\t")
        return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)

    def mixed(self, *groups: Columns) -> str:
        """With the groups of columns in any order."""
        order = self.sample(groups, len(groups))
        return self.text({name: cells for group in order for name, cells in group.items()})


def family(make: Callable[[Draw], str]) -> Callable[[Draw], str]:
    FAMILIES[make.__name__] = make
    return make


@family
def named_places(draw: Draw) -> str:
    return draw.mixed({draw.choice(_NAMES): draw.towns()}, draw.position())


@family
def numbers_beside_names(draw: Draw) -> str:
    numbers = {draw.choice([*_NUMBERS, "population"]): draw.codes()}
    return draw.mixed(numbers, {draw.choice(_NAMES): draw.towns()}, draw.position())


@family
def two_columns_of_text(draw: Draw) -> str:
    a, b = draw.sample(_NAMES, 2)
    return draw.mixed({a: draw.towns()}, {b: draw.towns("er")}, draw.position())


@family
def two_columns_of_numbers(draw: Draw) -> str:
    a, b = draw.sample(_NUMBERS, 2)
    return draw.mixed({a: draw.codes()}, {b: draw.codes(50_000)}, draw.position())


@family
def colliding_ids(draw: Draw) -> str:
    codes = draw.codes()
    return draw.text({"stop_code": codes, "stop_id": [*codes[1:], codes[0]], **draw.position()})


@family
def index_before_names(draw: Draw) -> str:
    index = {draw.choice(["", "index", "Unnamed: 0"]): list(range(draw.count))}
    return draw.text({**index, draw.choice(_NAMES): draw.towns(), **draw.position()})


@family
def places_with_remarks(draw: Draw) -> str:
    days = [f"2024-01-{day:02}" for day in range(1, draw.count + 2)]
    remarks: list[Columns] = [
        {draw.choice(["region", "size", "zone", "class"]): draw.each("N", "S")},
        {"side": draw.each("W", "E")},
        {"valid_from": days[:-1], "valid_to": days[1:]},
        {"open_from": draw.each(7, 8, 9), "open_to": draw.each(17, 18)},
        {"origin": draw.each("own", "bought"), "dest": draw.each("shop", "yard")},
        {"start_id": draw.each(3, 4), "end_id": draw.each(5, 6)},
        {"weight": draw.reals(1, 9), "height": draw.reals(1, 9)},
        {"location": draw.each("hall", "yard")},
    ]
    position = draw.position()
    return draw.text({"name": draw.towns(), **position, **draw.choice(remarks)})


@family
def hemisphere_columns(draw: Draw) -> str:
    north, east = draw.choice([("NS", "EW"), ("lat_dir", "lon_dir"), ("hemisphere", "side")])
    degrees = {"lat": draw.reals(5, 50), north: draw.each("N", "S")}
    degrees |= {"lon": draw.reals(5, 50), east: draw.each("W", "E")}
    return draw.text({"name": draw.towns(), **degrees})


@family
def points_without_names(draw: Draw) -> str:
    ids = draw.choice([{}, {"a": draw.towns()}, {"a": list(range(1, draw.count + 1))}])
    return draw.text(ids | {"b": draw.reals(200, 900), "c": draw.reals(200, 900)}, header=False)


@family
def one_weight(draw: Draw) -> str:
    names = ["weight", "length", "time (h)", "minutes", "duration_h", "cost_per_trip", "value"]
    names += ["max_latency", "dist_km", "price", "Distance (km)", "h", "score", "rtt_max"]
    return draw.mixed(draw.ends(), {draw.choice(names): draw.reals(1, 90)})


@family
def two_weights(draw: Draw) -> str:
    old = draw.choice(["km", "weight", "length", "dist_km", "cost", "latency_ms", "distance"])
    other = draw.choice(["miles", "metres", "rtt", "minutes", "len", "ping", "year", "height_m"])
    return draw.mixed(draw.ends(), {old: draw.reals(1, 90)}, {other: draw.reals(1, 90)})


@family
def only_a_rate(draw: Draw) -> str:
    name = draw.choice(["speed", "capacity", "lanes", "speed km/h", "weight_limit"])
    return draw.text(draw.ends() | {name: draw.reals(10, 90)})


@family
def ends_of_any_name(draw: Draw) -> str:
    names = [("node", "neighbor"), ("city", "next"), ("name", "other"), ("a", "b"), ("id", "peer")]
    weight = draw.choice(["distance", "weight", "km", "cost"])
    return draw.text(draw.ends(draw.choice(names)) | {weight: draw.reals(1, 90)})


@family
def edges_without_names(draw: Draw) -> str:
    towns = draw.towns()
    ends = {"a": towns, "b": [*towns[1:], towns[0]]}
    return draw.text(ends | {"c": draw.reals(1, 90)}, header=False)


@family
def edges_with_remarks(draw: Draw) -> str:
    remarks: list[Columns] = [
        {"oneway": draw.each("yes", "no", "-1", "sometimes")},
        {"direction": draw.each("north", "up")},
        {"edge_id": draw.codes()},
        {"name": draw.towns()},
        {"valid_from": draw.each(2001, 2002), "valid_to": draw.each(2008, 2009)},
        {"from_name": draw.towns(), "to_name": draw.towns()},
    ]
    return draw.mixed(draw.ends(), {"length": draw.reals(1, 90)}, draw.choice(remarks))


@family
def reverse_cost(draw: Draw) -> str:
    return draw.text(draw.ends() | {"cost": draw.reals(50, 90), "reverse_cost": draw.reals(1, 9)})


@family
def labelled_matrix(draw: Draw) -> str:
    decimals = [f"{1 + i // 3}.{1 + i % 3}" for i in range(draw.count)]
    labels = draw.choice([draw.towns(), draw.codes(), decimals, range(1, draw.count + 1)])
    corner = draw.choice(["", "", "from/to", "id"])
    rows = [[label, *row] for label, row in zip(labels, draw.distances(), strict=True)]
    return draw.lines([[corner, *labels], *rows])


@family
def plain_matrix(draw: Draw) -> str:
    top, side = draw.choice([(False, False), (True, False), (False, True)])
    towns, rows = draw.towns(), draw.distances()
    rows = [[town, *row] if side else row for town, row in zip(towns, rows, strict=True)]
    return draw.lines([towns] * top + rows)


@family
def matrix_of_counts(draw: Draw) -> str:
    towns, last = draw.towns(), draw.count - 1
    far = [1 + i % 2 for i in range(last)]
    rows = [[0] * last + [far[i]] for i in range(last)] + [[*far, 0]]
    return draw.lines([["", *towns], *([a, *row] for a, row in zip(towns, rows, strict=True))])


@family
def features_with_two_ids(draw: Draw) -> str:
    name, first = draw.choice(["id", "name", "code"]), draw.choice(["stops.", "n", "7"])
    features = [
        {
            "type": "Feature",
            "id": f"{first}{i}",
            "properties": {name: code},
            "geometry": {"type": "Point", "coordinates": draw.reals(5, 50, 2)},
        }
        for i, code in enumerate(draw.codes(), 1)
    ]
    return dumps({"type": "FeatureCollection", "features": features})


@family
def pairs_with_more_columns(draw: Draw) -> str:
    """Of the ids 0 to 99."""
    first = draw.choice([list(range(1, draw.count + 1)), draw.sample(range(100), draw.count)])
    names = draw.choice([("depot", "customer", "qty"), ("a", "b", "n"), ("shop", "home", "year")])
    cells = first, draw.sample(range(100), draw.count), draw.each(1, 2, 2)
    return draw.text(dict(zip(names, cells, strict=True)), draw.random() < 0.8)


@family
def pairs_after_an_index(draw: Draw) -> str:
    names = draw.choice(["", "trip", "trip_id", "id"]), *draw.choice([("home", "work"), ("a", "b")])
    cells = list(range(draw.count)), *(draw.sample(range(100), draw.count) for _ in range(2))
    return draw.text(dict(zip(names, cells, strict=True)))


def write_tables(folder: Path, each: int) -> Iterator[Path]:
    """A file's name is its family and its seed."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in FAMILIES.items():
        for seed in range(each):
            path = folder / f"{name}.{seed}"
            path.write_text(make(Draw(path.name)), "utf-8")
            yield path
