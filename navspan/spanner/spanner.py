"""The spanner that users hold: a checked front on the query kernels."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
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
from navspan.spanner.link_trips import LinkTrips, expanded
from navspan.spanner.path import Path
from navspan.spanner.place_queries import PlaceQueries
from navspan.spanner.provenance import provenance_of
from navspan.spanner.trips import Trips, warn_of_shared_junctions
from navspan.spanner.walks import ONLY_RELAYS, as_paths, padded
from navspan.support.arrays import (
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

_LISTS = list, tuple, range, str, np.ndarray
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


class Spanner(PlaceQueries):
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
            `weak_pair_count`, `directed` and `crs` are there only where they apply.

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
        if self.metric.crs is not None:
            info["crs"] = str(self.metric.crs)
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

    def path(self, a: Place, b: Place, avoid: Iterable[Id] = (), *, snap: str = "junction") -> Path:
        """Find a path between two points, within the promised hops and stretch.

        Args:
            a, b: the ends, each an id or a tuple of coordinates.
            avoid: the ids that the path may not have as relays.
            snap: "link" to put each place on its nearest link, and not at its nearest junction.

        Returns:
            The `Path` from `a` to `b`.

        Raises:
            NoPath: if the ends are not connected, or no path is known round the avoided points.

        >>> spanner = build(Points([0, 1, 3], ids="abc"))
        >>> spanner.path("a", "c").length
        3.0
        """
        if snap != "junction":
            (found,) = self._trips([a], [b], snap).paths(avoid, expand=False)
            if found is None:
                raise NoPath(f"no path leads from {a!r} to {b!r}")
            return found
        metric = self.metric
        ids = metric.ids
        u, v = metric._locate(a), metric._locate(b)
        if u == v:
            at = metric._positions([a, b])[1]
            warn_of_shared_junctions(metric, (np.array([u, v]), at), stacklevel=3)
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

    def _along(self, name: str) -> Along:
        """Return the sums of the named second weight, which are prepared on first use."""
        if not isinstance(name, str):
            raise InputError(f"along must be the name of one second weight, not {name!r}")
        if name not in self._second_weights:
            self._second_weights[name] = self._index.along(name)
        return self._second_weights[name]

    def _trips(
        self,
        sources: Iterable[Place],
        targets: Iterable[Place],
        snap: str,
        distinct: bool = False,
        labelled: bool = False,
    ) -> Trips:
        from navspan.loaders.on_links import on_links

        if snap not in ("junction", "link"):
            raise InputError(f"snap must be 'junction' or 'link', not {snap!r}")
        at_junctions = snap == "junction"
        u = self._places(sources, at_junctions, labelled)
        v = self._places(targets, at_junctions, labelled or distinct)
        if distinct:
            v = v.distinct()
        if at_junctions:
            warn_of_shared_junctions(self.metric, (u.rows, u.at), (v.rows, v.at))
            return Trips(self, u, v)
        first = on_links(u, self.metric, named=not isinstance(sources, _LISTS))
        return LinkTrips(
            self, first, on_links(v, self.metric, named=not isinstance(targets, _LISTS))
        )

    def _places(self, given: Iterable[Place], snap: bool, labelled: bool) -> "Places":
        from navspan.loaders.places import Places, places_of

        if labelled or not isinstance(given, _LISTS):
            return places_of(given, self.metric, snap)
        rows, at = self.metric._positions(given)
        return Places([], self.metric._snapped(rows, at) if snap else rows, None, at=at)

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
        if path.parts:
            return expanded(self, path, avoid)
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
