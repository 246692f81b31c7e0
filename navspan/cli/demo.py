"""`navspan demo`."""

import click

import navspan
from navspan.cli.options import with_store
from navspan.cli.printing import arrows
from navspan.errors import NavspanError

_NAME, _TREE, _SMALL = "demo-airports", "demo-mst", "demo-small"
_FEW_AIRPORTS = "SFO LAX DEN MEX ORD JFK MIA LHR MAD FRA IST DXB DEL SIN HKG NRT"
_THREE_TREES = f"""\
MATCH (s:NavSpanner {{name: '{_SMALL}'}}), (a:NavNode {{build: s.build}})
MATCH (a)-[r:NAV_ROOT|NAV_PARENT|NAV_RECURSION|NAV_SUBCALL|NAV_CONTRACTED|NAV_SUBPART]->(b)
RETURN a, r, b"""


@click.command()
@with_store
def demo(store: "navspan.Store") -> None:
    """Build and query spanners of the world's airports: demo-airports, demo-mst and demo-small.

    On Neo4j, it also prints a query that draws a cover tree, a recursion tree and a contracted
    tree in Neo4j Browser.
    """
    from navspan.stores.folder import FolderStore

    airports = _airports()
    spanner = _show_spanner(store, airports)
    _show_spanning_tree(store, spanner)
    _save_small_tree(store, airports)
    click.echo(f"Stored in {store.location}. Try:")
    click.echo(f"  navspan path {_NAME} LHR NRT")
    click.echo(f"  navspan explain {_TREE} JFK SYD --out explained.png")
    if not isinstance(store, FolderStore):
        click.echo(f"  navspan cypher show-tree --param name={_TREE} --show  # for Neo4j Browser")
        click.echo(f"To see the three trees of {_SMALL!r}, paste this into Neo4j Browser:")
        click.echo(_THREE_TREES)


def _show_spanner(store: "navspan.Store", airports: "navspan.GeoPoints") -> "navspan.Spanner":
    """Build and save the spanner of all airports, print one path, and return the spanner."""
    store.save(_NAME, navspan.build(airports, stretch=1.25, hops=2), replace=True)
    spanner = store.open(_NAME)
    pairs = len(spanner) * (len(spanner) - 1) // 2
    click.echo(
        f"{len(spanner):,} airports and {spanner.edge_count:,} links serve all {pairs:,} pairs "
        "in 2 hops, at most 25% over the direct distance."
    )
    path = spanner.path("JFK", "SYD")
    direct = spanner.metric.distances(path.rows[0], path.rows[-1])[0]
    click.echo(f"{arrows(path.ids)} is {path.length:,.0f} km; direct would be {direct:,.0f} km.")
    return spanner


def _show_spanning_tree(store: "navspan.Store", spanner: "navspan.Spanner") -> None:
    """Save the spanning tree as a subgraph and as a spanner of its own, and query it."""
    mst = navspan.minimum_spanning_tree(spanner)
    store.save_subgraph(_NAME, "mst", mst, replace=True)
    click.echo(
        f"Its spanning tree weighs {mst.weight:,.0f} km, {mst.lightness:.4f} times the least "
        "possible, and is saved as 'mst'."
    )
    leg = navspan.MstVerifier(mst.as_tree(), hops=3).heaviest("JFK", "SYD")
    assert leg is not None
    click.echo(
        "Navigating that tree at 3 hops, the longest leg from JFK to SYD is "
        f"{leg[0]} to {leg[1]}, {leg[2]:,.0f} km."
    )
    tree = navspan.build(mst.as_tree(), hops=3)
    store.save(_TREE, tree, replace=True)
    click.echo(
        f"As the spanner {_TREE!r}, it has {tree.edge_count:,} edges, a deep recursion tree, and "
        "contracted trees."
    )


def _save_small_tree(store: "navspan.Store", airports: "navspan.GeoPoints") -> None:
    """Save a tree that is deep enough to be cut, and small enough to fit on one screen."""
    codes = _FEW_AIRPORTS.split()
    rows = airports.rows(codes)
    few = navspan.GeoPoints(airports.lat[rows], airports.lon[rows], codes)
    tree = navspan.minimum_spanning_tree(navspan.build(few)).as_tree()
    store.save(_SMALL, navspan.build(tree, hops=3), replace=True)
    click.echo(f"The spanner {_SMALL!r} is the same for {len(codes)} airports, to be seen whole.")


def _airports() -> "navspan.GeoPoints":
    """Return the airports that have an IATA code, with those codes as their ids."""
    try:
        import airportsdata
    except ImportError:
        raise NavspanError(
            "the demo needs its data: install navspan with the extra [demo]"
        ) from None
    found = airportsdata.load("IATA")
    lat = [place["lat"] for place in found.values()]
    lon = [place["lon"] for place in found.values()]
    return navspan.GeoPoints(lat, lon, found)
