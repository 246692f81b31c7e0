"""Tables or relations of children and their parents, which --kind tree roots at their top."""

from collections.abc import Sequence

import numpy as np

from navspan.loaders.context import LoadContext, shown
from navspan.loaders.tables import names
from navspan.loaders.tables.columns import TextTable
from navspan.metrics import Graph, Metric, Tree
from navspan.metrics.ids import plain_id
from navspan.metrics.tree import hierarchy_tops
from navspan.support.arrays import Rows, distinct_edges

_NO_PARENT = ("", "na", "nan", "null", "none", "-1", "\\n")
#: The last words of relations such as REPORTS_TO, LOCATED_IN and IS_A, whose head is the parent.
_UNDER = ("to", "in", "by", "under", "for", "from", "a")


def parent_end(table: TextTable, ends: Sequence[int]) -> int | None:
    """Return 0 or 1 for the end that its name calls the parent, or None if the names do not say."""
    heights = [
        names.score(table.header[end], names.PARENT) - names.score(table.header[end], names.CHILD)
        for end in ends
    ]
    return None if heights[0] == heights[1] else int(heights[1] > heights[0])


def leads_up(relation: str, u: Rows, v: Rows) -> bool:
    """Whether the arcs of one relation, such as REPORTS_TO, lead from a child to its parent.

    A parent may have several children, so any branching tells. Only for chains does the name.
    """
    u, v, _ = distinct_edges(u, v, np.zeros(len(u)), directed=True)
    if _branches(u, v):
        return len(np.unique(u)) > len(np.unique(v))
    last = "".join(names.words(relation)[-1:])
    if last in _UNDER:
        return True
    names_parent = bool(names.score(relation, names.PARENT))
    return names_parent != (last == "of")  # HAS_PARENT and CHILD_OF, but not PARENT_OF


def named_ends(table: TextTable) -> tuple[int, int] | None:
    """Find the columns of the children and of the parents, as in id,name,parent_id.

    The children are in the column of distinct values that holds the most of the parents' ids.
    """
    above = names.mentioning(table.header, names.PARENT)
    if not above or any(above[0] not in ends for ends, _ in names.ends(table.header)):
        return None  # other columns are named as the ends
    parents = set(map(plain_id, table.column(above[0])))
    candidates = [
        i for i in table.others(*above)[:20] if table.is_unique(i) and not table.is_index(i)
    ]

    def rank(column: int) -> tuple[int, float]:
        shared = parents.intersection(map(plain_id, table.column(column)))
        return len(shared), names.score(table.header[column], [*names.ID, *names.CHILD])

    child = max(candidates, key=rank, default=None)
    return None if child is None or not rank(child)[0] else (child, above[0])


def with_tops_as_loops(table: TextTable, child: int, parent: int, weight: int | None) -> TextTable:
    """Make each row that has no parent a loop, so that its vertex is kept."""
    children = table.column(child)
    known = set(children)
    is_top = [cell.lower() in _NO_PARENT and cell not in known for cell in table.column(parent)]
    if not any(is_top):
        return table
    columns = [list(table.column(i)) for i in range(len(table.header))]
    model = int(np.argmin(is_top))  # any weight will do for a loop, but it must be a valid one
    for row in np.flatnonzero(is_top).tolist():
        columns[parent][row] = children[row]
        if weight is not None:
            columns[weight][row] = columns[weight][model]
    return table.derived(table.header, columns)


def as_tree(context: LoadContext, graph: Metric, u: Rows, v: Rows, named: bool) -> Metric:
    """Root a graph at its top if its columns are `named` so that each u is the parent of its v.

    Otherwise the first vertex is the root, and a warning tells of any other top of the rows.
    """
    if not isinstance(graph, Graph) or graph.directed:
        return graph
    tops = hierarchy_tops(u, v, len(graph))
    with context.naming_errors():
        tree = Tree.from_graph(graph)
    if named and len(np.unique(v)) < len(graph.edges()[0]):
        context.repairs.append("a child has two parents, so the first vertex is the root")
    elif named and tops is not None:
        context.facts.append("rooted at the top")
        return Tree._hanging_from(graph, tops)
    elif tops is not None and _branches(u, v):
        not_roots = tops[tree.parent[tops] >= 0]
        if len(not_roots):
            top = shown(str(tree.ids[not_roots[0]]))
            context.repairs.append(
                f"rooted the tree at its first vertex, and not at {top}, "
                "the top of its rows (--one-way keep)"
            )
    return tree


def _branches(u: Rows, v: Rows) -> bool:
    """Whether the rows are more than chains, of which either end may be the top."""
    return len(np.unique(u)) != len(np.unique(v))
