"""Tables for ordinary routers: the links that they add, their time, and how little they change."""

import statistics
import time

import numpy as np

import navspan
from benchmarks.tools import real, report

PINGS, PR1002 = "matrices/wonderproxy.csv", "points/pr1002.tsp"
JOINERS = 20


def _tables(plan: navspan.Forwarding, spanner: navspan.Spanner) -> dict:
    return {node: plan.table(node) for node in spanner.ids}


def _size(name: str, metric: navspan.Metric, **terms) -> None:
    spanner = navspan.build(metric, **terms)
    start = time.process_time()
    plan = navspan.Forwarding(spanner)
    seconds = time.process_time() - start
    most = max(len(set(table.values())) for table in _tables(plan, spanner).values())
    added = f"{len(plan.added):,} ({len(plan.added) / spanner.edge_count:.1%})"
    sizes = f"{spanner.edge_count:,} ({spanner.info()['max_degree']}) | {added} | {most}"
    report(f"{name}, {terms}", f"{sizes} | {seconds:.1f} s")


def _changed_by_joining(pings: navspan.Matrix, joiner: int, **terms) -> float:
    """The share of the other nodes' entries that change when one node joins."""
    others = np.delete(np.arange(len(pings)), joiner)
    ids = [pings.ids[row] for row in others]
    before = navspan.Matrix(pings._links[np.ix_(others, others)], ids, triangle="keep")
    old = navspan.build(before, **terms)
    tables = _tables(navspan.Forwarding(old), old)
    plan = navspan.Forwarding(navspan.build(pings, like=old), like=tables)
    entries = [(node, goal, hop) for node in tables for goal, hop in tables[node].items()]
    return statistics.mean(plan.next_hop(node, goal) != hop for node, goal, hop in entries)


def forwarding() -> None:
    pings = real(PINGS, triangle="keep")
    navspan.Forwarding(navspan.build(navspan.Points(np.arange(9.0))))
    report("input", "the spanner's links (most) | added | most with the tables | CPU time")
    for hops, cap in (3, None), (4, None), (3, 20), (4, 20), (6, None):
        _size(PINGS, pings, hops=hops, max_degree=cap)
    for cover in "greedy", "hub":
        _size(PR1002, real(PR1002), hops=3, cover=cover)
    joiners = np.random.default_rng(0).choice(len(pings), JOINERS, replace=False)
    for hops, cap in (3, None), (4, None), (3, 20), (4, 20):
        shares = [_changed_by_joining(pings, row, hops=hops, max_degree=cap) for row in joiners]
        figure = f"a median {statistics.median(shares):.2%}, and at most {max(shares):.2%}"
        report(f"entries that one joiner changes, at {hops} hops and cap {cap}", figure)
