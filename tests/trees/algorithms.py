"""Algorithms 1 and 2 of the paper, plainly recursive: the navigator's twin.

A tree is a dict from each vertex to its parent, which is None at the root. The lines that are
marked "differs" are those of the list in docs/paper.md.
"""

from dataclasses import dataclass, field
from itertools import combinations
from math import inf

from navspan.trees.ackermann import alpha_prime


@dataclass(eq=False)
class Call:
    """A vertex β of the recursion tree Φ."""

    tree: dict
    inner: set  # its cut vertices, or all the vertices of a base case
    base: bool = False
    children: list = field(default_factory=list)
    contracted: dict = field(default_factory=dict)  # a tree of cut vertices and components
    part: dict = field(default_factory=dict)  # each vertex's place in the contracted tree
    cuts: "Call | None" = None  # Φ', for the cut vertices at k - 2


def preprocess_tree(tree, required, k):
    """Algorithm 1. It returns the spanner's edges and the root of Φ."""
    tree, n = prune(tree, required), len(required)
    if n == 1 if k == 2 else hop_diameter(tree) <= k:  # differs: the paper's test is n <= k + 1
        return {frozenset(edge) for edge in tree.items() if edge[1] is not None}, Call(
            tree, {*tree}, True
        )
    ell = n // 2 if k == 2 else max(1, min(n - 1, alpha_prime(k - 2, n)))
    beta, edges = Call(tree, decompose(tree, required, ell, inf if k == 2 else 2 * ell)), set()
    if k == 3:
        edges = {*map(frozenset, combinations(beta.inner, 2))}
    elif k >= 4:
        edges, beta.cuts = preprocess_tree(tree, beta.inner, k - 2)
    create_contracted(beta)
    for part in {*beta.part.values()} - beta.inner:
        component = {v: None if v == part else tree[v] for v in tree if beta.part[v] == part}
        border = {c for c in beta.inner if tree[c] in component or c == tree[part]}
        if own := required & {*component}:
            below, child = preprocess_tree(component, own, k)
            edges |= below | {frozenset((v, c)) for v in own for c in border}
            beta.children.append(child)
    return edges, beta


def prune(tree, required):
    """Keep the required vertices and their lowest common ancestors."""
    kept = required | {lca(tree, u, v) for u, v in combinations(required, 2)}
    return {v: next((up for up in ancestors(tree, v)[1:] if up in kept), None) for v in kept}


def decompose(tree, required, ell, most):
    """From the leaves up, cut where over ell required vertices hang (differs: or over `most`)."""
    cuts, hanging = set(), {v: {v} for v in tree}
    for v in sorted(tree, key=lambda v: -len(ancestors(tree, v))):
        if len(hanging[v] & required) > ell or len(hanging[v]) > most:
            cuts.add(v)
        elif tree[v] is not None:
            hanging[tree[v]] |= hanging[v]
    return cuts


def create_contracted(beta):
    """A component is named by its highest vertex. Differs: adjacent cut vertices are joined too."""
    tree, cuts = beta.tree, beta.inner
    tops = {v for v in tree if v in cuts or tree[v] in cuts or tree[v] is None}
    beta.part = {v: next(up for up in ancestors(tree, v) if up in tops) for v in tree}
    beta.contracted = {top: beta.part.get(tree[top]) for top in tops}


def find_path(u, v, beta, k):
    """Algorithm 2. Walking down Φ and along the trees stands in for its LCA and LA queries."""
    if beta.base:
        return tree_path(beta.tree, u, v)
    for child in beta.children:
        if u in child.tree and v in child.tree:
            return find_path(u, v, child, k)
    way = tree_path(beta.contracted, beta.part[u], beta.part[v])  # LocateContracted
    x, *_, y = 2 * [part for part in way if part in beta.inner]  # FindCut, from both ends
    middle = [x, y] if k <= 3 else find_path(x, y, beta.cuts, k - 2)
    return [*dict.fromkeys([u, *middle, v])]


def ancestors(tree, v):
    return [] if v is None else [v, *ancestors(tree, tree[v])]


def lca(tree, u, v):
    above = {*ancestors(tree, v)}
    return next(up for up in ancestors(tree, u) if up in above)


def tree_path(tree, u, v):
    up, down, top = ancestors(tree, u), ancestors(tree, v), lca(tree, u, v)
    return up[: up.index(top)] + down[down.index(top) :: -1]


def hop_diameter(tree):
    deepest = max(tree, key=lambda v: len(ancestors(tree, v)))
    return max(len(tree_path(tree, deepest, v)) for v in tree) - 1
