"""Known inputs, saved by real tools under their common options. None comes back silently wrong."""

import warnings
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from definition import true_distances, walks
from scipy.spatial.distance import cdist, squareform

import navspan
from navspan.loaders import read_pairs

ENDS = [
    *(("source", "target"), ("from", "to"), ("origin_id", "dest_id"), ("u", "v")),
    *(("node1", "node2"), ("From Node", "To Node"), ("home", "work")),
]
LOW = ("lat", "lon"), ("Latitude", "Longitude"), ("stop_lat", "stop_lng")


class Trial:
    """One file, with the ids and the distances that it means."""

    def __init__(self, seed, folder):
        self.rng, self.path = np.random.default_rng(seed), folder / "saved"
        self.count = self.pick([5, 8, 30, 75])
        self.ids = self.pick(
            [
                [f"n{i:x}x" for i in range(self.count)],
                list(range(self.count)),
                list(range(1, self.count + 1)),
                (10_000 + self.rng.choice(9000, self.count, replace=False)).tolist(),
            ]
        )

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def save(self, frame, shuffle=True):
        """Columns are shuffled and added only under a header, which alone could tell them apart."""
        header = self.pick([True, True, True, False])
        if header and shuffle:
            extra = {
                "population": self.rng.integers(100, 10**6, len(frame)),
                "speed": 50,
                "kind": "old",
            }
            frame = frame.assign(**{key: x for key, x in extra.items() if self.rng.random() < 0.3})
            frame = frame[self.rng.permutation(frame.columns)] if self.rng.random() < 0.5 else frame
        index = self.pick([True, False])
        if self.rng.random() < 0.15 and not self.text_only:
            frame.to_excel(self.path.with_suffix(".xlsx"), header=header, index=index)
            self.path = self.path.with_suffix(".xlsx")
        else:
            frame.to_csv(self.path, header=header, index=index, sep=self.pick(",,,;\t"))

    def save_array(self, array):
        if self.pick([True, False]):
            np.savetxt(self.path, array, delimiter=self.pick(" ,"))
        else:
            self.path = self.path.with_suffix(".npy")
            np.save(self.path, array)

    text_only = False

    def points(self):
        place = self.rng.random((self.count, self.pick([2, 2, 3]))) * 5000
        if self.rng.random() < 0.2:
            self.ids = range(self.count)
            self.save_array(place)
        else:
            self.save(
                pd.DataFrame(
                    {self.pick(["id", "name"]): self.ids, **dict(zip("xyz", place.T, strict=False))}
                )
            )
        return cdist(place, place)

    def places(self):
        lat, lon = self.rng.uniform(-60, 60, self.count), self.rng.uniform(-170, 170, self.count)
        north, east = self.pick(LOW)
        self.save(
            pd.DataFrame({self.pick(["id", "name", "city"]): self.ids, north: lat, east: lon})
        )
        return true_distances(navspan.GeoPoints(lat, lon))

    def edges(self):
        v = np.arange(1, self.count)
        u, weight = (
            self.rng.integers(v),
            self.pick([self.rng.random(len(v)) * 9, self.rng.integers(1, 99, len(v))]),
        )
        ends, way = [np.array(self.ids)[end] for end in (u, v)], self.rng.random()
        if way < 0.25:
            graph = nx.Graph()
            graph.add_weighted_edges_from(zip(*(x.tolist() for x in (*ends, weight)), strict=True))
            self.pick(
                [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_gml, nx.write_graphml]
            )(graph, self.path)
        elif way < 0.35 and isinstance(self.ids[0], int):
            self.save_array(np.column_stack([*ends, weight]))
        else:
            columns = *self.pick(ENDS), self.pick(["weight", "length", "dist_km", "cost"])
            self.save(pd.DataFrame(dict(zip(columns, (*ends, weight), strict=True))))
        return walks(self.count, u, v, weight)

    def matrix(self):
        place = self.rng.random((self.count, 2)) * 500
        true = self.pick([cdist(place, place), cdist(place.round(), place.round(), "cityblock")])
        table = self.pick(
            [true, true, np.triu(true), np.tril(true), np.where(np.tri(self.count), true, np.nan)]
        )
        if self.rng.random() < 0.25:
            self.ids = range(self.count)
            self.save_array(self.pick([table, table, squareform(true)]))
        else:
            labelled = pd.DataFrame(table, self.ids, self.ids)
            self.save(labelled.astype(int) if (table % 1 == 0).all() else labelled, shuffle=False)
        return true


def is_right(trial, kind):
    if kind == "pairs":
        pairs, ends = trial.rng.integers(trial.count, size=(2, 12)), trial.pick(ENDS)
        trial.text_only = True
        trial.save(pd.DataFrame(dict(zip(ends, np.array(trial.ids)[pairs], strict=True))))
        found = read_pairs(trial.path, navspan.Points(range(trial.count), trial.ids))[:2]
        either_way = ends == ("home", "work") and np.array_equal(found[::-1], pairs)
        return either_way or np.array_equal(found, pairs)
    true = getattr(trial, kind)()
    metric = navspan.load(trial.path)
    numbered = kind == "matrix" and list(metric.ids) == list(range(len(metric)))  # it had no labels
    if len(metric) != trial.count or not (
        numbered or {*map(str, metric.ids)} == {*map(str, trial.ids)}
    ):
        return False
    rows = np.arange(trial.count) if numbered else metric.rows(trial.ids)
    return np.allclose(metric._distances_from(rows, rows), true, rtol=1e-9)


def outcomes(kind, folder, seeds):
    for seed in seeds:
        trial = Trial(seed, folder)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", navspan.NavspanWarning)
            try:
                right, said = is_right(trial, kind), ""
            except navspan.InputError as error:
                right, said = False, str(error)
        said += "".join(str(warning.message) for warning in caught)
        advised = "--" in said or "source and target" in said
        yield seed, "right" if right else "doubt named" if advised else "wrong", said


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["points", "places", "edges", "matrix", "pairs"])
def test_nothing_is_silently_wrong(tmp_path, kind):
    found = list(outcomes(kind, tmp_path, range(300)))
    assert [(seed, said) for seed, verdict, said in found if verdict == "wrong"] == []
    shares = Counter(verdict for _, verdict, _ in found)
    print(kind, dict(shares))
    assert shares["right"] > 0.65 * len(found)


@pytest.mark.parametrize("odd", ["a b,1,2", " a,1,2", "", "a,1", "a,1,2,", "a,,2", "a,1,x"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_plain_rows_are_read_as_quoted_ones_are(tmp_path, odd, end):
    def outcome(name):
        rows = [f"{name},x,y", *(f"p{i},{i},{i % 7}" for i in range(200)), odd, "last,3,9"]
        (tmp_path / "a.csv").write_bytes(end.join(rows).encode())
        try:
            points = navspan.load(tmp_path / "a.csv")
        except navspan.InputError as error:
            return str(error)
        return points.ids, points.coordinates.tolist()

    assert outcome("id") == outcome('"id"')
