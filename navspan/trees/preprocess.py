"""PreprocessTree (Algorithm 1), without recursion.

A *round* makes all the calls at one depth of all the recursion trees. The trees that the rounds
for k hand to k - 2 are gathered, and go through rounds of their own as the next *layer*.

What this module decides is part of the stored format: a Neo4j store runs it again on opening.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from navspan.graphs.ancestors import index_ancestors
from navspan.graphs.rooted import preorder, restricted
from navspan.support.arrays import (
    Array,
    Counts,
    Indices,
    Mask,
    Offsets,
    Records,
    frozen,
    places,
    ranks_within,
    starts,
)
from navspan.trees.ackermann import alpha_prime
from navspan.trees.decompose import (
    Contracted,
    Subtrees,
    contract,
    decompose,
    hop_diameters,
    prune,
    regions,
)
from navspan.trees.navigator import CALL, ENTRY, PART, Navigator, Shortcuts

#: derive(parent, term, tail, head) names the paths from tail[i] to head[i] in a forest whose edges
#: have the names `term`. Tree products pass one, to learn how each slot is made of shorter paths.
Derive = Callable[[Indices, Indices, Indices, Indices], Indices]

_NO_LIMIT = np.iinfo(np.int32).max


class Preprocessed(NamedTuple):
    navigator: Navigator
    shortcuts: Shortcuts
    term: Indices  # per slot, if there was a `derive`
    first_slot: Offsets  # per entry


class _Origins(NamedTuple):
    """What each component hands down to the call that will work on it."""

    call: Indices
    columns: Indices
    part: Indices


def preprocess(
    parent: Indices, required: Mask, hops: int, derive: Derive | None = None
) -> Preprocessed:
    """Build the spanner of a forest, and its navigator.

    For `derive`, the edge above vertex v is named 2v.
    """
    builder = _Builder(len(parent), derive)
    order = preorder(parent) if len(parent) else np.empty(0, np.int32)
    layer = Subtrees(
        restricted(parent, order),
        required[order],
        entry=order,
        origin=np.zeros_like(order),
        term=2 * order,
    )
    while len(layer.parent):
        layer = builder.add_layer(layer, hops)
        hops -= 2
    del order
    return builder.finish()


class _Builder:
    """The entries, calls, parts and slots of a navigator, gathered round by round."""

    def __init__(self, vertices: int, derive: Derive | None) -> None:
        self.derive = derive
        self.entry = _new_entries(np.arange(vertices))
        self.base_parent = np.full(vertices, -1, np.int32)
        self.calls = [np.empty(0, CALL)]
        self.call_parents: list[Indices] = [np.empty(0, np.int32)]
        self.parts, self.part_parents = [np.empty(0, PART)], [np.empty(0, np.int32)]
        # Blocks of slots, each as its entries, columns, heads and terms.
        self.slots: list[tuple[Indices, Indices, Indices, Indices]] = []
        self.handed: list[Subtrees] = []

    def add_layer(self, subtrees: Subtrees, hops: int) -> Subtrees:
        """Run all rounds for this k, and return the trees for k - 2."""
        none = np.array([-1], np.int32)
        origins = _Origins(call=none, columns=np.zeros(1, np.int32), part=none)
        self.handed = [subtrees.only(np.empty(0, np.int32))]
        subtrees = self._pruned(subtrees)
        while len(subtrees.parent):
            subtrees, origins = self._round(subtrees, origins, hops)
            subtrees = self._pruned(subtrees)
        return self._next_layer()

    def _round(self, subtrees: Subtrees, origins: _Origins, hops: int) -> tuple[Subtrees, _Origins]:
        """Make one call for each tree, and return the components that are left."""
        is_root = subtrees.parent < 0
        subtree = regions(subtrees.parent, is_root)
        size = np.bincount(subtree[subtrees.required]).astype(np.int32)
        base = size == 1 if hops == 2 else hop_diameters(subtrees.parent) <= hops
        cut = decompose(
            subtrees.parent, subtrees.required, *_limits(size, base, hops).take(subtree, axis=1)
        )

        origin = subtrees.origin[is_root]
        calls = np.zeros(len(size), CALL)
        calls["hops"], calls["base"], calls["cut"] = hops, base, -1
        calls["columns"], calls["part"] = origins.columns[origin], origins.part[origin]
        if hops == 2:
            calls["cut"][subtree[cut]] = subtrees.entry[cut]
        call, columns = _total(self.calls) + subtree, calls["columns"][subtree]
        self.calls.append(calls)
        self.call_parents.append(origins.call[origin])

        inner = cut | base[subtree]
        self.entry["call"][subtrees.entry[inner]] = call[inner]
        self._keep_edges(subtrees, places(base[subtree] & ~is_root), columns)
        if hops > 2:
            self._join_cuts(subtrees, cut, columns, hops)
        split = places(~base[subtree])
        if len(split) < len(cut):
            subtrees = subtrees.only(split)
            cut, call, columns = cut[split], call[split], columns[split]
        del split, subtree, inner, is_root  # this is the peak of a build's memory
        return self._split(subtrees, cut, call, columns, hops)

    def _pruned(self, subtrees: Subtrees) -> Subtrees:
        """Return the trees without the Steiner vertices that Prune drops."""
        return subtrees if subtrees.required.all() else self._prune(subtrees)[0]

    def _prune(self, subtrees: Subtrees) -> tuple[Subtrees, Indices]:
        """Return the pruned trees, and which vertices they kept."""
        kept, above = prune(subtrees.parent, subtrees.required)
        term, moved = subtrees.term, kept[above[kept] >= 0]
        if self.derive:
            term = term.copy()
            term[moved] = self.derive(subtrees.parent, subtrees.term, moved, above[moved])
        return subtrees._replace(parent=above, term=term).only(kept), kept

    def _add_slots(self, subtrees: Subtrees, tail: Indices, head: Indices, column: Indices) -> None:
        """Record a spanner edge from each tail to its head, in that column of the tail."""
        term = self.derive(subtrees.parent, subtrees.term, tail, head) if self.derive else tail[:0]
        vertex = self.entry["vertex"][subtrees.entry[head]]
        self.slots.append((subtrees.entry[tail], column.astype(np.int32), vertex, term))

    def _keep_edges(self, subtrees: Subtrees, child: Indices, columns: Indices) -> None:
        """Take the edge above each `child` into the spanner (HandleBaseCase)."""
        self.base_parent[subtrees.entry[child]] = subtrees.entry[subtrees.parent[child]]
        self._add_slots(subtrees, child, subtrees.parent[child], columns[child])

    def _join_cuts(self, subtrees: Subtrees, cut: Mask, columns: Indices, hops: int) -> None:
        """Join each call's cuts (E'): by a clique for k = 3, and else in the next layer."""
        skeleton, kept = self._prune(subtrees._replace(required=cut))
        if hops > 3:
            self.handed.append(skeleton)
            return
        cuts = places(skeleton.required)
        tree = regions(skeleton.parent, skeleton.parent < 0)[cuts]
        cuts = cuts[np.argsort(tree, kind="stable")]
        rank = ranks_within(np.bincount(tree))
        self.entry["next"][skeleton.entry[cuts]] = rank
        tail, lower = np.repeat(np.arange(len(cuts)), rank), ranks_within(rank)
        head = tail - rank[tail] + lower
        self._add_slots(skeleton, cuts[tail], cuts[head], columns[kept[cuts[tail]]] + lower)

    def _split(
        self, subtrees: Subtrees, cut: Mask, call: Indices, columns: Indices, hops: int
    ) -> tuple[Subtrees, _Origins]:
        """Join each component to its border cuts (E''), and return the components."""
        tree = contract(subtrees.parent, cut)
        borders, part_column = self._join_borders(subtrees, cut, tree, columns[tree.top])
        number = np.full(len(tree.top), -1, np.int32)
        if hops > 2:
            number = _total(self.parts) + np.arange(len(tree.top), dtype=np.int32)
            parts = np.zeros(len(tree.top), PART)
            parts["entry"] = np.where(cut[tree.top], subtrees.entry[tree.top], -1)
            parts["column"], parts["call"] = part_column, call[tree.top]
            self.parts.append(parts)
            self.part_parents.append(np.where(tree.parent < 0, -1, number[tree.parent]))
            self.entry["part"][subtrees.entry[cut]] = number[tree.part[cut]]
        components = subtrees._replace(origin=tree.part).only(places(~cut))
        return components, _Origins(call[tree.top], columns[tree.top] + borders, number)

    def _join_borders(
        self, subtrees: Subtrees, cut: Mask, tree: Contracted, columns: Indices
    ) -> tuple[Counts, Indices]:
        """Add a slot from each required vertex to each border cut of its component.

        Return, per part, its number of border cuts and the column of its edge to its parent.
        """
        is_cut = cut[tree.top]
        lower = places((tree.parent >= 0) & (is_cut != is_cut[tree.parent]))
        component = np.where(is_cut[lower], tree.parent[lower], lower)
        lower, component = lower[np.argsort(component, kind="stable")], np.sort(component)
        border = tree.top[np.where(is_cut[lower], lower, tree.parent[lower])]
        borders = np.bincount(component, minlength=len(is_cut)).astype(np.int32)
        part_column = np.zeros(len(is_cut), np.int32)
        part_column[lower] = columns[component] + ranks_within(borders)

        members = places(subtrees.required & ~cut)
        part = tree.part[members]
        edge = ranks_within(borders[part])
        edge += np.repeat(starts(borders).astype(edge.dtype)[part], borders[part])
        tail = np.repeat(members, borders[part])
        self._add_slots(subtrees, tail, border[edge], part_column[lower][edge])
        return borders, part_column

    def _next_layer(self) -> Subtrees:
        """Return the handed trees as one forest, with new entries for the old cuts."""
        offsets = starts(np.array([len(subtrees.parent) for subtrees in self.handed]))
        layer = Subtrees(*map(np.concatenate, zip(*self.handed, strict=True)))
        shift = np.repeat(offsets[:-1], np.diff(offsets))
        parent = np.where(layer.parent < 0, -1, layer.parent + shift).astype(np.int32)
        entry = len(self.entry) + np.arange(len(parent), dtype=np.int32)
        self.entry["next"][layer.entry[layer.required]] = entry[layer.required]
        self.entry = np.concatenate([self.entry, _new_entries(self.entry["vertex"][layer.entry])])
        self.base_parent = np.concatenate([self.base_parent, np.full_like(entry, -1)])
        return layer._replace(parent=parent, entry=entry, origin=np.zeros_like(entry))

    def finish(self) -> Preprocessed:
        shortcuts, terms, start = self._laid_out()
        self.slots = []
        self.calls, self.call_parents = [_joined(self.calls)], [np.concatenate(self.call_parents)]
        navigator = Navigator(
            frozen(self.entry),
            frozen(self.base_parent),
            frozen(self.calls[0]),
            index_ancestors(self.call_parents[0]),
            frozen(_joined(self.parts)),
            index_ancestors(np.concatenate(self.part_parents)),
        )
        return Preprocessed(navigator, shortcuts, terms, start)

    def _laid_out(self) -> tuple[Shortcuts, Indices, Offsets]:
        """Give each entry its row, and put the slots in their places."""
        count = np.zeros(len(self.entry), np.int64)
        least = np.full(len(self.entry), _NO_LIMIT)  # the first column of each entry
        for entry, column, _, _ in self.slots:
            np.add.at(count, entry, 1)
            np.minimum.at(least, entry, column.astype(least.dtype))
        start, row = starts(count), self.entry["row"]
        row[:] = start[:-1] - np.where(count > 0, least, 0)  # a Steiner vertex inherits no columns
        heads = np.empty(start[-1], np.int32)
        terms = np.empty(start[-1] if self.derive else 0, int)
        for entry, column, head, term in self.slots:
            heads[row[entry] + column] = head
            if self.derive:
                terms[row[entry] + column] = term
        tails = np.repeat(self.entry["vertex"], count)
        return Shortcuts(frozen(tails), frozen(heads)), terms, start


def _limits(size: Counts, base: Mask, hops: int) -> Counts:
    """Return per tree a component's most required vertices (the paper's l), and most vertices.

    For k = 2 the cut is the centroid. For larger k, the second limit keeps a component's Steiner
    vertices few, which tree products need to stay linear.
    """
    if hops == 2:
        limits = np.stack([size // 2, np.full(len(size), _NO_LIMIT)])
    else:
        sizes, which = np.unique(size, return_inverse=True)
        ell = np.array([max(1, min(n - 1, alpha_prime(hops - 2, n))) for n in sizes.tolist()])
        limits = np.stack([ell[which], 2 * ell[which]])
    return np.where(base, _NO_LIMIT, limits).astype(np.int32)


def _new_entries(vertex: Indices) -> Records:
    entry = np.zeros(len(vertex), ENTRY)
    entry["vertex"] = vertex
    entry["call"] = entry["part"] = entry["next"] = -1
    return entry


def _total(blocks: list[Array]) -> int:
    return sum(map(len, blocks))


def _joined(blocks: list[Array]) -> Records:
    return np.concatenate(blocks, dtype=blocks[0].dtype)
