"""The spanner that users hold: a checked front on the query kernels."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError, NavspanWarning, NoPath, expect
from navspan.graphs.dijkstra import sparse_matrix
from navspan.index import Index
from navspan.index.along import Along
from navspan.index.arcs import reverse_duplicates
from navspan.index.base import NOBODY
from navspan.metrics import Items, Matrix, Metric
from navspan.metrics.ids import Id, Place
from navspan.metrics.linked import networkx_graph
from navspan.spanner.changes import Changes, edge_changes
from navspan.spanner.path import Path
from navspan.spanner.provenance import provenance_of
from navspan.spanner.targets import Targets
from navspan.spanner.walks import ONLY_RELAYS, as_paths, padded
from navspan.support.arrays import (
    DistanceTable,
    Edges,
    Indices,
    Mask,
    Rows,
    Weights,
    as_rows,
    frozen,
    owners,
)
from navspan.support.notebooks import html_table

if TYPE_CHECKING:
    from navspan.loaders.places import Places

_SAMPLED_EDGES = 1000  # by which a distance that is given again is recognised


class SpannerInfo(NamedTuple):
    """What a spanner promises, and how it was made."""

    stretch: float
    hops: int
    faults: int
    cover: str
    seed: int
    edges: int
    max_degree: int = 0  # the most edges at one point; 0 where a store of 0.1 did not say
    degree_cap: int = 0  # the most that were allowed, if there was a cap
    fresh_density: float = 0.0  # after an update: the edges per point of the last fresh build
    #: The ids of the named relays that are no points now. None if no relays were named.
    absent_relays: list[str] | None = None
    #: Whether a tree metric has the user's trees as its cover, at 2 hops. Releases before 0.4 would
    #: route in the first of them alone.
    other_trees: bool = False
    pairs_with_own_ways: int = 0  # as in `Cover`


class Spanner:
    """A k-hop spanner with its navigation index, from `navspan.build` or a store's `open`.

    Every connected pair gets a path of at most `hops` spanner edges and at most `stretch` times
    its distance, also with any `faults` other points avoided. `paths` and `distances` take
    rows. The other queries take ids, or coordinates as a tuple (latitude first, for places), which
    stand for the nearest point. Many places may also be an array of such rows, or a data frame.
    It never changes, so threads may share it.

    Raises:
        UnknownName: from a query, for an id that no point has.
        InputError: for a row out of range, or an end that is avoided or is a Steiner vertex.
        NoPath: from `path`, for a pair that is not connected.

    Cost: a query compares the trees of its two points, and then takes O(hops).

    >>> spanner = build(Points([0, 1, 2, 3], ids="abcd"))
    >>> spanner.path("a", "d").length, spanner.distances([0, 1], [3, 3])
    (3.0, array([3., 2.]))
    """

    def __init__(self, metric: Metric, index: Index, terms: SpannerInfo) -> None:
        self.metric = metric
        self.stretch = terms.stretch
        self.hops = terms.hops
        self.faults = terms.faults
        self.cover = terms.cover
        self.seed = terms.seed
        self.edge_count = terms.edges
        self._index = index
        self._terms = terms
        self._second_weights: dict[str, Along] = {}  # a cache, by name

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore the provenance that a pickle holds beside the spanner."""
        provenance = provenance_of(self)
        provenance.is_update = state["is_update"]
        provenance.lineage.update(state["lineage"])

    def __len__(self) -> int:
        return len(self.metric)

    def __repr__(self) -> str:
        return (
            f"<Spanner of {len(self):,} points and {self.edge_count:,} edges: "
            f"stretch {self.stretch:g}, {self.hops} hops, {self.faults} faults>"
        )

    def _repr_html_(self) -> str:
        return html_table(self.info())

    @property
    def ids(self) -> Sequence[Id]:
        """The id of each point, in the order of the rows.

        >>> build(Points([0, 1, 3], ids="abc")).ids
        ['a', 'b', 'c']
        """
        return self.metric.ids

    @property
    def relays(self) -> list[Id] | None:
        """The ids that may be inner points of a path, or None if all may.

        >>> build(Points([0, 1, 3], ids="abc"), relays=["b"]).relays
        ['b']
        """
        may = self._may_relay
        return None if may.all() else [self.ids[row] for row in np.flatnonzero(may).tolist()]

    @property
    def _relay_class(self) -> Indices:
        """Each point's class of relays, or -1 if it may not relay. Empty if all are of class 0."""
        return self._index.relay_class

    @cached_property
    def _may_relay(self) -> Mask:
        classes = self._relay_class
        return frozen(classes >= 0 if len(classes) else self.metric._passable)

    def info(self) -> dict[str, Any]:
        """Return the spanner's promise and its size.

        Returns:
            A dict of `metric`, `points`, `stretch`, `hops`, `faults`, `cover`, `seed`, `edges`,
            `max_degree` (the most edges at one point), `trees` and `overlap` (the mean number of
            tree vertices that a point has). `degree_cap`, `relays`, `distance`, `measured`,
            `weak_pair_count` and `directed` are there only where they apply.

        >>> info = build(Points([0, 1, 3])).info()
        >>> info["points"], info["stretch"], info["hops"]
        (3, 1.25, 2)
        """
        trees, vertices = self._index.sizes
        info = {
            "metric": self.metric.kind,
            "points": len(self),
            "stretch": self._terms.stretch,
            "hops": self._terms.hops,
            "faults": self._terms.faults,
            "cover": self._terms.cover,
            "seed": self._terms.seed,
            "edges": self._terms.edges,
            "max_degree": self._terms.max_degree or int(self._index.degrees().max()),
            "trees": trees,
            "overlap": vertices / len(self),
        }
        if self._terms.degree_cap:
            info["degree_cap"] = self._terms.degree_cap
        if isinstance(self.metric, Items):
            info["distance"] = self.metric.distance
        if self.metric.measured:
            info["measured"] = True
        if isinstance(self.metric, Matrix) and self.metric._weak_count:
            info["weak_pair_count"] = self.metric._weak_count
        if self.metric.directed:
            info["directed"] = True
        relays = self.relays
        if relays is not None:
            info["relays"] = len(relays)
        return info

    def with_items(self, items: Items) -> "Spanner":
        """Give a reopened spanner its distance function again, which is never stored.

        Args:
            items: the items, distance and ids that it was built from, in the same order.

        Returns:
            A spanner with the same paths, which can also measure true distances.

        Raises:
            InputError: if the ids differ, or some sampled edges weigh other than their distance.

        >>> import pickle
        >>> from scipy.spatial.distance import cdist
        >>> items = Items([[0], [1], [5]], cdist)
        >>> reopened = pickle.loads(pickle.dumps(build(items)))
        >>> check(reopened.with_items(items)).ok
        True
        """
        expect(items, Items)
        expect(self.metric, Items)
        if list(items.ids) != list(self.ids):
            raise InputError("these items do not have the spanner's ids, in the same order")
        twin = Spanner(items, self._index.with_metric(items), self._terms)
        step = 1 + self.edge_count // _SAMPLED_EDGES
        u, v, weight = (column[::step] for column in twin.edges())
        true = items.distances(u, v)
        wrong = np.flatnonzero(~np.isclose(weight, true, rtol=1e-9, atol=items._noise))
        if len(wrong):
            i = wrong[0]
            raise InputError(
                f"this is not the spanner's distance: its edge from {self.ids[u[i]]!r} to "
                f"{self.ids[v[i]]!r} weighs {weight[i]:g}, and not {true[i]:g}"
            )
        provenance_of(twin).lineage.update(provenance_of(self).lineage)
        return twin

    def changes(self, old: "Spanner") -> Changes:
        """List the edges that this spanner has gained and lost against another.

        Args:
            old: the other spanner. Its points are matched with these by id.

        Returns:
            A named tuple of the edges `added` and `removed`, each as two ids and a weight, and the
            number that were `kept`.

        Raises:
            InputError: if this spanner is directed.

        >>> old = build(Points([0, 1], ids="ab"), cover="greedy")
        >>> changes = build(Points([0, 1, 3], ids="abc"), like=old).changes(old)
        >>> changes.removed, changes.kept
        ([], 1)
        """
        expect(old, Spanner)
        self.metric._need_symmetry("a list of changes")
        return edge_changes(old.metric, old.edges(), self.metric, self.edges())

    def path(self, a: Place, b: Place, avoid: Iterable[Id] = ()) -> Path:
        """Find a path between two points, within the promised hops and stretch.

        Args:
            a, b: the ends, each an id or a tuple of coordinates.
            avoid: the ids that the path may not have as relays.

        Returns:
            The `Path` from `a` to `b`.

        Raises:
            NoPath: if the ends are not connected, or no path is known round the avoided points.

        >>> spanner = build(Points([0, 1, 3], ids="abc"))
        >>> spanner.path("a", "c").length
        3.0
        """
        metric = self.metric
        ids = metric.ids
        u, v = metric._locate(a), metric._locate(b)
        if avoid.__class__ is tuple and not avoid:  # the usual query skips the checks below
            rows, length = self._index.one(u, v)
            if rows:
                return Path([ids[row] for row in rows], length, rows)
        named = metric._rows_of(avoid)
        dead = self._dead_rows(named, *metric._query_pairs(u, v))
        rows, length = self._index.one(u, v, dead)
        if not rows:
            raise self._no_path(u, v, len(named))
        return Path([ids[row] for row in rows], length, rows, tuple(ids[row] for row in named))

    def _no_path(self, u: int, v: int, avoided: int) -> NoPath:
        """Return the error for a pair without a path. It says if avoiding was the cause."""
        metric = self.metric
        ends = f"{self.ids[u]!r} {'to' if metric.directed else 'and'} {self.ids[v]!r}"
        if avoided > self.faults and self.distances(u, v)[0] < np.inf:
            linked = metric.kind in ("graph", "tree")
            advice = "--expand, or expand(path, avoid)" if linked else "a larger --faults"
            return NoPath(f"found no path between {ends} round the avoided points: try {advice}")
        if avoided and self.distances(u, v)[0] < np.inf:
            return NoPath(
                f"no path joins {ends} round the avoided points: they are a weak pair, with no "
                f"measured link, and those points cut their ways of at most {self.hops} hops"
            )
        return NoPath(f"no path joins {ends} at all")

    def paths(self, u: ArrayLike, v: ArrayLike, avoid: ArrayLike = ()) -> tuple[Rows, Weights]:
        """Find the paths between many pairs of rows.

        It takes rows, even where the ids are integers. `paths_between` takes ids.

        Args:
            u, v: the rows at which each path starts and ends. If one is a single row, it is paired
                with each row of the other.
            avoid: the rows that no path may have as relays.

        Returns:
            The rows of each path, in hops + 1 columns that are padded with -1, and the length of
            each. A pair with no path has only -1, and an infinite length.

        >>> rows, lengths = build(Points([0, 7])).paths([0], [1])
        >>> rows.tolist(), lengths.tolist()
        ([[0, 1, -1]], [7.0])
        """
        rows, _, length = self._navigate(u, v, avoid, legs=False)
        return rows, length

    def distances(self, u: ArrayLike, v: ArrayLike) -> Weights:
        """Return the lengths of the paths between many pairs of rows.

        Args:
            u, v: rows, as for `paths`. `distances_between` takes ids.

        Returns:
            The length of each pair's path, which is infinite if it has none.

        >>> build(Points([0, 1, 3])).distances(0, [1, 2])
        array([1., 3.])
        """
        return self._index.distances(*self.metric._query_pairs(u, v))

    def paths_between(
        self,
        sources: Iterable[Place],
        targets: Iterable[Place],
        avoid: Iterable[Id] = (),
        *,
        expand: bool = False,
    ) -> list[Path | None]:
        """Find the paths between many pairs of ids or places.

        Args:
            sources, targets: where each path starts and ends.
            avoid: the ids that no path may have as relays.
            expand: whether to give each as a walk over the input's own links, as `expand` does.

        Returns:
            A `Path` for each pair, or None if it has none.

        >>> spanner = build(Graph([0, 1], [1, 2], [1, 2], ids="abc"))
        >>> [path.ids for path in spanner.paths_between(["a", "c"], ["c", "b"], expand=True)]
        [['a', 'b', 'c'], ['c', 'b']]
        """
        dead = self.metric._rows_of(avoid)
        u, v = self.metric._query_pairs(self._rows(sources), self._rows(targets))
        if expand:
            return self._walks(u, v, dead)
        padded_rows, lengths = self.paths(u, v, dead)
        ids = self.ids
        avoided = tuple(ids[row] for row in dead)
        found: list[Path | None] = []
        for way, length in zip(padded_rows.tolist(), lengths.tolist(), strict=True):
            rows = [row for row in way if row >= 0]
            found.append(Path([ids[row] for row in rows], length, rows, avoided) if rows else None)
        return found

    def _walks(self, u: Rows, v: Rows, dead: Rows) -> list[Path | None]:
        """Return each pair's walk over the input's own links, round the `dead` rows."""
        if self.metric._hides_points and len(dead):
            # A search finds these walks, so neither a path's relays nor its promise matter.
            with warnings.catch_warnings(action="ignore"):
                self._dead_rows(dead, u, v)  # it still refuses to avoid an end
            avoided = NOBODY
        else:
            avoided = self._dead_rows(dead, u, v)
        stops, _, lengths = self._index.paths(u, v, avoided, self.hops, False)
        walks, lengths = self._index.expand(stops, lengths, dead)
        return as_paths(self.metric, walks, lengths, stops, dead)

    def distances_between(
        self, sources: Iterable[Place], targets: Iterable[Place], *, along: str | None = None
    ) -> Weights:
        """Return the lengths of the paths between many pairs of ids or places.

        Args:
            sources, targets: where each path starts and ends.
            along: the name of a second weight, to add up along each route in place of its length.

        Returns:
            A value for each pair, which is infinite if it has no path.

        >>> graph = Graph([0, 1], [1, 2], [1, 2], ids="abc", also={"toll": [5, 4]})
        >>> build(graph).distances_between(["a"], ["c"])
        array([3.])
        >>> build(graph).distances_between(["a"], ["c"], along="toll")
        array([9.])
        """
        u, v = self.metric._query_pairs(self._rows(sources), self._rows(targets))
        return self._index.distances(u, v) if along is None else self._along(along).pairs(u, v)

    def _along(self, name: str) -> Along:
        """Return the sums of the named second weight, which are prepared on first use."""
        if not isinstance(name, str):
            raise InputError(f"along must be the name of one second weight, not {name!r}")
        if name not in self._second_weights:
            self._second_weights[name] = self._index.along(name)
        return self._second_weights[name]

    def _table_blocks(self, u: Rows, v: Rows, along: str | None) -> Iterator[DistanceTable]:
        return self._index.table(u, v) if along is None else self._along(along).table(u, v)

    def _rows(self, places: Iterable[Place]) -> Rows:
        if isinstance(places, list | tuple | range | str | np.ndarray):
            return self.metric._located(places)
        return self._places(places).rows

    def _places(self, places: Iterable[Place]) -> "Places":
        from navspan.loaders.places import places_of

        return places_of(places, self.metric)

    def table(
        self, sources: Iterable[Place], targets: Iterable[Place], *, along: str | None = None
    ) -> DistanceTable:
        """Return the lengths of the paths from every source to every target.

        At a stretch above 1 these are the lengths of the spanner's paths, and not true distances.

        Args:
            sources, targets: ids or places.
            along: the name of a second weight, to add up along each route in place of its length.

        Returns:
            An array with a row for each source and a column for each target.

        >>> spanner = build(Points([0, 1, 3], ids="abc"))
        >>> spanner.table(["a", "b"], ["b", "c"]).tolist()
        [[1.0, 3.0], [0.0, 2.0]]
        """
        u, v = self._rows(sources), self._rows(targets)
        table = np.empty((len(u), len(v)))
        first = 0
        for block in self._table_blocks(u, v, along):
            table[first : first + len(block)] = block
            first += len(block)
        return table

    def nearest(
        self,
        sources: Iterable[Place],
        among: Iterable[Place],
        k: int | None = 1,
        within: float | None = None,
        *,
        direction: str = "to",
        along: str | None = None,
    ) -> list[list[tuple[Id, float]]]:
        """Find, for each source, the candidates to which it has the shortest paths.

        At a stretch above 1, the nearest by path may not be truly nearest.

        Args:
            sources: the ids or places to search from.
            among: the candidates. If several places stand for one point, its id can come once for
                each of them. An id that is merely listed twice is one candidate.
            k: the most answers for a source, or None for no limit.
            within: the greatest length of a path that counts.
            direction: "to" for the paths to the candidates, or "from" for those from them.
            along: the name of a second weight to give in place of each length. The lengths still
                decide which are nearest.

        Returns:
            For each source, a list of ids with their lengths, nearest first.

        >>> spanner = build(Points([0, 1, 3], ids="abc"))
        >>> spanner.nearest(["b"], ["a", "c"], k=2)
        [[('a', 1.0), ('c', 2.0)]]
        """
        targets = self._places(among).distinct().rows
        ids = [self.ids[row] for row in targets.tolist()]
        found = self._each_nearest(self._rows(sources), targets, ids, k, within, direction, along)
        if along is None:
            return list(found)
        return [[(point, second) for point, _, second in answers] for answers in found]

    def _each_nearest(
        self,
        u: Rows,
        among: Rows,
        labels: Sequence[Id],
        k: int | None,
        within: float | None,
        direction: str,
        along: str | None,
    ) -> Iterator[list[Any]]:
        """Yield, for each source, the label, the length and any second weight of its nearest.

        Several of `among` may be the same row.
        """
        if direction not in ("to", "from"):
            raise InputError(f"direction must be 'to' or 'from', not {direction!r}")
        k, within = nearest_terms(k, within, len(among))
        targets = Targets(among)
        names = np.fromiter(labels, object, len(labels))
        backward = direction == "from" and self.metric.directed
        wanted = max(1, min(k, len(targets.rows)))
        search = self._index.nearest(u, targets.rows, wanted, within, backward)
        done = 0  # the sources of earlier blocks
        for found, lengths in search:
            source, place, length = targets.places_found(found, lengths, k)
            columns = [names[place].tolist(), length.tolist()]
            if along is not None:
                start, end = frozen(u[done + source]), frozen(among[place])
                if direction == "from":
                    start, end = end, start
                columns.append(self._along(along).pairs(start, end).tolist())
            answers = list(zip(*columns, strict=True))
            bounds = np.searchsorted(source, np.arange(len(found) + 1)).tolist()
            yield from (answers[first:stop] for first, stop in pairwise(bounds))
            done += len(found)

    def expand(self, path: Path, avoid: Iterable[Id] | None = None) -> Path:
        """Turn a path into a walk over the input's own links, without a loop.

        Args:
            path: a path between two of this spanner's points.
            avoid: the ids that the walk may not pass; by default those that the path avoids. If
                there are any, the result is the shortest such walk between the path's ends.

        Returns:
            The walk, as a `Path` with its own length. Its `stops` are the points of `path`.

        Raises:
            NoPath: if there is no such walk.

        >>> spanner = build(Graph([0, 1], [1, 2], [1, 2], ids="abc"))
        >>> spanner.expand(spanner.path("a", "c")).ids
        ['a', 'b', 'c']
        """
        expect(path, Path)
        metric = self.metric
        stops = padded(metric, [path])
        dead = metric._rows_of(path.avoided if avoid is None else avoid)
        walks, lengths = self._index.expand_any(stops, dead)
        if not len(walks[1]):
            ends = f"{path.ids[0]!r} and {path.ids[-1]!r}"
            raise NoPath(f"no walk joins {ends}{' round the avoided points' if len(dead) else ''}")
        (walk,) = as_paths(metric, walks, lengths, stops, dead)
        assert walk is not None
        return replace(walk, stops=path.stops or walk.stops)

    def edges(self) -> Edges:
        """List each of the spanner's edges once.

        Returns:
            Three arrays: the rows u and v, and the true distance from u to v.

        >>> u, v, weight = build(Points([0, 7])).edges()
        >>> weight
        array([7.])
        """
        arcs = self._index.arcs
        once = ~reverse_duplicates(arcs)
        return owners(arcs.start)[once], arcs.target[once], arcs.weight[once]

    def to_scipy(self) -> Any:
        """Return the edges as a sparse matrix.

        Returns:
            A CSR array, which is symmetric unless the edges are directed. A zero weight is stored.

        >>> build(Points([0, 7])).to_scipy().toarray().tolist()
        [[0.0, 7.0], [7.0, 0.0]]
        """
        return sparse_matrix(len(self), *self.edges(), self.metric.directed)

    def to_networkx(self) -> Any:
        """Return the edges as a NetworkX graph.

        Returns:
            A Graph or DiGraph whose nodes are the ids, and whose edges have a `weight`.

        >>> build(Points([0, 7], ids="ab")).to_networkx()["a"]["b"]
        {'weight': 7.0}
        """
        return networkx_graph(self.metric, *self.edges())

    def _navigate(
        self, u: ArrayLike, v: ArrayLike, avoid: ArrayLike = (), legs: bool = True
    ) -> tuple[Rows, Weights, Weights]:
        """Return what `paths` does, and in between the weight of each hop if `legs` is set."""
        first, second = self.metric._query_pairs(u, v)
        dead = self._dead_rows(avoid, first, second)
        return self._index.paths(first, second, dead, self.hops, legs)

    def _dead_rows(self, avoid: Any, *batches: Rows) -> Rows:
        """Return the avoided rows, sorted and distinct, and warn if the promise ends with them.

        None of them may be in `batches`, which are the ends of the paths.
        """
        if isinstance(avoid, Iterable) and not isinstance(avoid, np.ndarray):
            avoid = list(avoid)
        if avoid is None or not np.size(avoid):
            return NOBODY
        dead = frozen(np.unique(as_rows(avoid, len(self), "avoid")))
        for ends in batches:
            hit = ends[np.isin(ends, dead)]
            if len(hit):
                raise InputError(f"cannot avoid {self.ids[hit[0]]!r}: it is an end of the path")
        notes = [ONLY_RELAYS] if self.metric._hides_points else []
        if len(dead) > self.faults:
            notes.append(
                f"{len(dead)} avoided, but the spanner tolerates {self.faults} faults, "
                "so the stretch is no longer promised"
            )
        if notes:
            warnings.warn("; ".join(notes), NavspanWarning, stacklevel=4)
        return dead


def nearest_terms(k: int | None, within: float | None, targets: int) -> tuple[int, float]:
    """Check the arguments of a search among so many targets, and put numbers in place of None."""
    if k is not None and not (isinstance(k, Integral) and k > 0):
        raise InputError(f"k must be a whole number of at least 1, not {k!r}")
    if within is not None and not (isinstance(within, Real) and within >= 0):
        raise InputError(f"within must be a length of at least 0, not {within!r}")
    reach = np.inf if within is None else float(min(within, 1e308))
    return max(1, min(k or targets, targets)), reach
