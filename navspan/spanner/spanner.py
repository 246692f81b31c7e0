"""The spanner that users hold: a checked front on the query kernels."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from numbers import Integral, Real
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from navspan.errors import InputError, NavspanWarning, NoPath, expect
from navspan.graphs.dijkstra import sparse_matrix
from navspan.index import Index
from navspan.index.arcs import reverse_duplicates
from navspan.index.base import NOBODY
from navspan.metrics import Metric
from navspan.metrics.ids import Id, Place
from navspan.metrics.linked import networkx_graph
from navspan.spanner.along import Along
from navspan.spanner.path import Path
from navspan.spanner.targets import Targets
from navspan.spanner.walks import ONLY_RELAYS, as_paths, padded, traced, walk_lengths
from navspan.spanner.wiring import Changes, changes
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
    absent_relays: str = ""  # if the relays were named: as JSON, those ids that are no points now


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

    #: If it came from a store: a function that opens it again, and that function's arguments.
    _reference: tuple[Callable[..., "Spanner"], tuple[Any, ...]] | None = None
    #: By store and name: the last build that it, or a spanner that it is an update of, had there.
    _lineage: Mapping[tuple[str, str], str] = MappingProxyType({})
    _is_update = False

    def __init__(self, metric: Metric, index: Index, terms: SpannerInfo) -> None:
        self.metric, self._index, self._terms = metric, index, terms
        self.stretch, self.hops, self.faults = terms.stretch, terms.hops, terms.faults
        self.cover, self.seed, self.edge_count = terms.cover, terms.seed, terms.edges
        self._second_weights: dict[str, Along] = {}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._lineage, self._is_update = state["lineage"], state["is_update"]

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
        return self.metric.ids

    @property
    def relays(self) -> list[Id] | None:
        """The ids that may be inner points of a path, or None if all may."""
        may = self._may_relay
        return None if may.all() else [self.ids[row] for row in np.flatnonzero(may).tolist()]

    @property
    def _relay_class(self) -> Indices:
        return self._index.relay_class

    @cached_property
    def _may_relay(self) -> Mask:
        classes = self._relay_class
        return frozen(classes >= 0 if len(classes) else self.metric._passable)

    def info(self) -> dict[str, Any]:
        """Its promise and its size.

        `overlap` is the mean number of tree vertices that a point has, and `max_degree` the most
        edges at one point. `degree_cap`, `relays`, `measured` and `directed` are there only
        where they apply.
        """
        (trees, vertices), terms, relays = self._index.sizes, self._terms, self.relays
        always = "stretch", "hops", "faults", "cover", "seed", "edges"
        optional = {
            "degree_cap": terms.degree_cap,
            "measured": self.metric.measured,
            "directed": self.metric.directed,
        }
        return {
            "metric": self.metric.kind,
            "points": len(self),
            **{key: getattr(terms, key) for key in always},
            "max_degree": terms.max_degree or int(self._index.degrees().max()),
            "trees": trees,
            "overlap": vertices / len(self),
            **{key: value for key, value in optional.items() if value},
            **({} if relays is None else {"relays": len(relays)}),
        }

    def changes(self, old: "Spanner") -> Changes:
        """The edges that this spanner has gained and lost against another. Points match by id."""
        expect(old, Spanner)
        self.metric._need_symmetry("a list of changes")
        return changes(old.metric, old.edges(), self.metric, self.edges())

    def path(self, a: Place, b: Place, avoid: Iterable[Id] = ()) -> Path:
        """The path between two ids, with none of the ids `avoid` as a relay. Raises NoPath."""
        metric = self.metric
        u, v, ids = metric._locate(a), metric._locate(b), metric.ids
        if avoid.__class__ is tuple and not avoid:  # the usual query takes about a microsecond
            rows, length = self._index.one(u, v)
            if rows:
                return Path([ids[row] for row in rows], length, rows)
        named = metric._rows_of(avoid)
        rows, length = self._index.one(u, v, self._dead_rows(named, *metric._query_pairs(u, v)))
        if not rows:
            raise self._no_path(u, v, len(named))
        return Path([ids[row] for row in rows], length, rows, tuple(ids[row] for row in named))

    def _no_path(self, u: int, v: int, avoided: int) -> NoPath:
        metric = self.metric
        ends = f"{self.ids[u]!r} {'to' if metric.directed else 'and'} {self.ids[v]!r}"
        if avoided > self.faults and self.distances(u, v)[0] < np.inf:
            linked = metric.kind in ("graph", "tree")
            advice = "--expand, or expand(path, avoid)" if linked else "a larger --faults"
            return NoPath(f"found no path between {ends} round the avoided points: try {advice}")
        return NoPath(f"no path joins {ends} at all")

    def paths(self, u: ArrayLike, v: ArrayLike, avoid: ArrayLike = ()) -> tuple[Rows, Weights]:
        """The paths from rows u[i] to v[i], round the rows `avoid`, and their lengths.

        These are rows, and not ids, even where the ids are integers: see `paths_between`.

        The first array has hops + 1 columns, padded with -1. A pair with no path has only -1,
        and an infinite length.
        """
        rows, _, length = self._navigate(u, v, avoid, legs=False)
        return rows, length

    def distances(self, u: ArrayLike, v: ArrayLike) -> Weights:
        """The lengths that `paths` would give. It takes rows: for ids see `distances_between`."""
        return self._index.distances(*self.metric._query_pairs(u, v))

    def paths_between(
        self,
        sources: Iterable[Place],
        targets: Iterable[Place],
        avoid: Iterable[Id] = (),
        *,
        expand: bool = False,
    ) -> list[Path | None]:
        """`paths` by ids: a Path for each pair, or None. `expand` gives what that method does."""
        metric, ids = self.metric, self.ids
        dead = metric._rows_of(avoid)
        if expand:
            return self._walks(*metric._query_pairs(self._rows(sources), self._rows(targets)), dead)
        rows, lengths = self.paths(self._rows(sources), self._rows(targets), dead)
        avoided, listed = (
            tuple(ids[row] for row in dead),
            ([x for x in row if x >= 0] for row in rows.tolist()),
        )
        return [
            Path([ids[row] for row in way], length, way, avoided) if way else None
            for way, length in zip(listed, lengths.tolist(), strict=True)
        ]

    def _walks(self, u: Rows, v: Rows, dead: Rows) -> list[Path | None]:
        """A walk round dead points needs neither a path's relays nor its promise."""
        any_relays = self.metric._hides_points
        with (
            warnings.catch_warnings(action="ignore") if any_relays and len(dead) else nullcontext()
        ):
            avoided = self._dead_rows(dead, u, v)
        stops, _, lengths = self._index.paths(
            u, v, NOBODY if any_relays else avoided, self.hops, False
        )
        walks = traced(self._index, stops, dead)
        if len(dead) or not self._index.routes:
            lengths = walk_lengths(*walks, self.metric._link_weights)
        return as_paths(self.metric, walks, lengths, stops, dead)

    def distances_between(
        self, sources: Iterable[Place], targets: Iterable[Place], *, along: str | None = None
    ) -> Weights:
        """`distances` by ids. With `along`, that second weight of each route in their place."""
        u, v = self.metric._query_pairs(self._rows(sources), self._rows(targets))
        return self._index.distances(u, v) if along is None else self._along(along).pairs(u, v)

    def _along(self, name: str) -> Along:
        if not isinstance(name, str):
            raise InputError(f"along must be the name of one second weight, not {name!r}")
        if name not in self._second_weights:
            self._second_weights[name] = Along(self._index, name)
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
        """The lengths of the paths from each of these ids to each of those, with a row per source.

        At a stretch above 1 these are the spanner's paths, and not the true distances. With
        `along`, each cell has that second weight of the route in place of its length.
        """
        u, v = self._rows(sources), self._rows(targets)
        table, first = np.empty((len(u), len(v))), 0
        for block in self._table_blocks(u, v, along):
            table[first : (first := first + len(block))] = block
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
        """For each source, the `k` of `among` that it has the shortest paths to, nearest first.

        Each is an id and the path's length, which is at most `within`. With k=None there is no
        limit on their number. At a stretch above 1, the nearest by path may not be truly nearest.
        With direction="from", the paths lead from each of `among` to the source. With `along`, each
        id comes with that second weight of its route, and the choice is the same.

        Each place counts, so the id of a point comes once for each of `among` that stands for it.
        An id that is merely listed twice is one place.
        """
        targets = self._places(among).distinct().rows
        ids = [self.ids[row] for row in targets.tolist()]
        found = self._each_nearest(self._rows(sources), targets, ids, k, within, direction, along)
        return list(found) if along is None else [[(x[0], x[2]) for x in each] for each in found]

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
        backward, done = direction == "from" and self.metric.directed, 0
        search = self._index.nearest(
            u, targets.rows, min(k, len(targets.rows)) or 1, within, backward
        )
        for found, lengths in search:
            source, place, length = targets.places_found(found, lengths, k)
            columns = [names[place].tolist(), length.tolist()]
            if along is not None:
                start, end = frozen(u[done + source]), frozen(among[place])
                if backward:
                    start, end = end, start
                columns.append(self._along(along).pairs(start, end).tolist())
            answers = list(zip(*columns, strict=True))
            bounds = np.searchsorted(source, np.arange(len(found) + 1)).tolist()
            yield from (answers[first:stop] for first, stop in pairwise(bounds))
            done += len(found)

    def expand(self, path: Path, avoid: Iterable[Id] | None = None) -> Path:
        """The path as a walk over the input's own links, without a loop, and its true length.

        With ids to `avoid`, by default those that the path avoids, this is the shortest walk
        between its ends that passes none of them.
        """
        expect(path, Path)
        metric, stops = self.metric, padded(self.metric, [path])
        dead = metric._rows_of(path.avoided if avoid is None else avoid)
        ways = frozen(stops[0, :-1]), frozen(stops[0, 1:])
        is_joined = not self._index.routes or np.isfinite(self._index.distances(*ways)).all()
        walks = traced(self._index, stops if is_joined or len(dead) else stops[:0], dead)
        if not len(walks[1]):
            ends = f"{path.ids[0]!r} and {path.ids[-1]!r}"
            raise NoPath(f"no walk joins {ends}{' round the avoided points' if len(dead) else ''}")
        (walk,) = as_paths(metric, walks, walk_lengths(*walks, metric._link_weights), stops, dead)
        assert walk is not None
        return replace(walk, stops=path.stops or walk.stops)

    def edges(self) -> Edges:
        """Each edge once: rows u and v, and the true distance from u to v."""
        arcs = self._index.arcs
        once = ~reverse_duplicates(arcs)
        return owners(arcs.start)[once], arcs.target[once], arcs.weight[once]

    def to_scipy(self) -> Any:
        """The edges as a CSR array, symmetric unless they are directed. A zero weight is stored."""
        return sparse_matrix(len(self), *self.edges(), self.metric.directed)

    def to_networkx(self) -> Any:
        """The edges as a NetworkX graph on the ids, with the attribute `weight`."""
        return networkx_graph(self.metric, *self.edges())

    def _navigate(
        self, u: ArrayLike, v: ArrayLike, avoid: ArrayLike = (), legs: bool = True
    ) -> tuple[Rows, Weights, Weights]:
        """Rows, the weight of each hop if `legs` is set, and lengths. Applications start here."""
        first, second = self.metric._query_pairs(u, v)
        dead = self._dead_rows(avoid, first, second)
        return self._index.paths(first, second, dead, self.hops, legs)

    def _dead_rows(self, avoid: Any, *batches: Rows) -> Rows:
        rows = (
            avoid if isinstance(avoid, np.ndarray) or not isinstance(avoid, Iterable) else [*avoid]
        )
        if rows is None or not np.size(rows):
            return NOBODY
        dead = frozen(np.unique(as_rows(rows, len(self), "avoid")))
        for ends in batches:
            if len(hit := ends[np.isin(ends, dead)]):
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
    if k is not None and not (isinstance(k, Integral) and k > 0):
        raise InputError(f"k must be a whole number of at least 1, not {k!r}")
    if within is not None and not (isinstance(within, Real) and within >= 0):
        raise InputError(f"within must be a length of at least 0, not {within!r}")
    reach = np.inf if within is None else float(min(within, 1e308))
    return max(1, min(k or targets, targets)), reach
