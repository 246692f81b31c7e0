"""The nearest of a saved set, and all within reach, in plain Cypher on road networks."""

from functools import partial
from typing import Any

import numpy as np

import navspan
from benchmarks.router import PEERS, Server, _median, _server, _write_roads
from benchmarks.tools import real, report, timed
from navspan.cypher import catalogue_query

_MEMBERS, _SOURCES, _IN_REACH = 5000, 200, 50


def _ask(server: Server, query: str, asked: list[dict[str, Any]], rounds: int = 5) -> Any:
    given = [{"name": "roads"} | each for each in asked]
    return _median(server, catalogue_query(query).text, given, rounds)


def _drawn(spanner: navspan.Spanner) -> tuple[list[Any], list[Any]]:
    """Return sources and members in the main network, since GDS needs a way to each."""
    reach = spanner.table([spanner.ids[0]], spanner.ids)[0]
    main = np.random.default_rng(0).permutation(np.array(spanner.ids)[np.isfinite(reach)])
    return list(map(str, main[:_SOURCES])), list(map(str, main[-_MEMBERS:]))


def _nearest(server: Server, spanner: navspan.Spanner, sources: list[Any], some: list[Any]) -> None:
    ours, found = _ask(
        server, "nearest-in", [{"source": x, "set": "some", "k": 5} for x in sources]
    )
    expected = [[length for _, length in each] for each in spanner.nearest(sources, some, 5)]
    assert found == expected
    listed = [{"source": x, "among": some, "k": 5} for x in sources[:20]]
    figures = [f"{ours:.2f} ms"]
    for peer, (theirs, lengths) in {
        "`nearest`": _ask(server, "nearest", listed, 2),
        "GDS": _median(server, PEERS["nearest"], listed, 2),
    }.items():
        assert all(map(np.allclose, lengths, expected))
        figures.append(f"{peer} {theirs:,.0f} ms, {theirs / ours:.0f} times as long")
    report(f"the nearest 5 of {len(some):,}", "; ".join(figures))


def _within(
    server: Server, spanner: navspan.Spanner, sources: list[Any], name: str, members: list[Any]
) -> None:
    """Each source's reach is the length to its 50th member."""
    table = np.sort(spanner.table(sources, members))
    reach = table[:, _IN_REACH - 1].tolist()
    asked = [{"source": x, "set": name, "reach": r} for x, r in zip(sources, reach, strict=True)]
    ours, found = _ask(server, "within", asked, 10)
    assert found == [row[row <= r].tolist() for row, r in zip(table, reach, strict=True)]
    pairs = [{"pairs": [pair]} for pair in zip(sources, sources[::-1], strict=True)]
    one, _ = _ask(server, "distances", pairs, 10)
    figure = f"{ours:.2f} ms; `distances` for one pair {one:.2f} ms; {ours / one:.1f} times"
    report(f"{_IN_REACH} within reach, of {len(members):,}", figure)


def _save(server: Server, name: str, members: list[Any]) -> None:
    seconds = timed(partial(server.store.save_set, "roads", name, members))[0]
    report(f"saving a set of {len(members):,}", f"{seconds:.1f} s")


def sets() -> None:
    with _server("2g", plugins=True) as server:
        _write_roads(server, real("graphs/DE.gr.gz"))
        spanner = navspan.build(server.store.load_graph("ROAD", "km", "id"))
        server.store.save("roads", spanner, layout="lists")
        server.run(
            "CALL gds.graph.project('g', 'Junction', "
            "{ROAD: {orientation: 'UNDIRECTED', properties: 'km'}})"
        )
        sources, some = _drawn(spanner)
        _save(server, "some", some)
        _save(server, "all", list(spanner.ids))
        _nearest(server, spanner, sources, some)
        _within(server, spanner, sources, "some", some)
        _within(server, spanner, sources, "all", list(spanner.ids))


def large_set() -> None:
    """All of NY's vertices as a set, on a 1 GB heap."""
    spanner = navspan.build(real("graphs/NY.gr.gz"))
    with _server("1g", plugins=False) as server:
        server.store.save("roads", spanner, layout="lists")
        _save(server, "all", list(spanner.ids))
        _within(server, spanner, _drawn(spanner)[0][:50], "all", list(spanner.ids))
        seconds = timed(partial(server.store.drop_subgraph, "roads", "all"))[0]
        report("dropping it", f"{seconds:.1f} s")
