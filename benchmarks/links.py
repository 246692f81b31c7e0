"""A table between places on links, beside one between the same places at junctions."""

import time

import numpy as np

import navspan
from benchmarks.tools import located, report


def _cal(geographic: bool) -> navspan.Graph:
    """Return cal anew, so that it has no trees for snapping yet. Its x and y are degrees."""
    graph = navspan.load(located("graphs/cal.cedge"), nodes=located("graphs/cal.cnode"))
    return navspan.Graph(
        *graph.edges(), graph.ids, coordinates=graph.coordinates, geographic=geographic
    )


def _places(graph: navspan.Graph) -> np.ndarray:
    """Return 1,000 sources and 1,000 targets, each some 200 m off a random link."""
    rng = np.random.default_rng(0)
    u, v, _ = graph.edges()
    link, share = rng.integers(len(u), size=2000), rng.random((2000, 1))
    at = share * graph.coordinates[u[link]] + (1 - share) * graph.coordinates[v[link]]
    at += rng.normal(0, 0.002, at.shape)
    return (at[:, ::-1] if graph.geographic else at).reshape(2, 1000, 2)


def _times(geographic: bool, snap: str) -> tuple[float, float]:
    """Return the CPU seconds of a first table, and the least of some later ones."""
    graph = _cal(geographic)
    spanner, places = navspan.build(graph), _places(graph)
    seconds = []
    for _ in range(16):
        start = time.process_time()
        spanner.table(*places, snap=snap)
        seconds.append(time.process_time() - start)
    return seconds[0], min(seconds[1:])


def links() -> None:
    _times(True, "link")  # so that no time below includes importing or compiling
    for name, geographic in ("in a plane", False), ("in degrees", True):
        junctions, on_links = _times(geographic, "junction"), _times(geographic, "link")
        for call, plain, ours in zip(("first", "later"), junctions, on_links, strict=True):
            figure = f"{ours * 1e3:.0f} ms; at junctions {plain * 1e3:.1f} ms"
            report(f"cal {name}, a {call} table on links", f"{figure}; {ours / plain:.1f} times")
