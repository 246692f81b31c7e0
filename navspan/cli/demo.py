"""`navspan demo`."""

import click

import navspan
from navspan.cli.options import with_store
from navspan.cli.printing import arrows
from navspan.errors import NavspanError

_NAME, _TREE = "demo-airports", "demo-mst"


@click.command()
@with_store
def demo(store: "navspan.Store") -> None:
    """Tell the whole story on the world's airports, stored as demo-airports and demo-mst."""
    spanner = navspan.build(_airports(), stretch=1.25, hops=2)
    store.save(_NAME, spanner, replace=True)
    spanner, pairs = store.open(_NAME), len(spanner) * (len(spanner) - 1) // 2
    click.echo(
        f"{len(spanner):,} airports and {spanner.edge_count:,} links serve all {pairs:,} pairs "
        "in 2 hops, at most 25% over the direct distance."
    )
    path = spanner.path("JFK", "SYD")
    direct = spanner.metric.distances(path.rows[0], path.rows[-1])[0]
    click.echo(f"{arrows(path.ids)} is {path.length:,.0f} km; direct would be {direct:,.0f} km.")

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
    store.save(_TREE, tree := navspan.build(mst.as_tree(), hops=3), replace=True)
    click.echo(
        f"As the spanner {_TREE!r}, it has {tree.edge_count:,} edges, a deep recursion tree, and "
        "contracted trees."
    )
    click.echo(f"Stored in {store.location}. Try:")
    click.echo(f"  navspan path {_NAME} LHR NRT")
    click.echo(f"  navspan explain {_TREE} JFK SYD --out explained.png")
    if "://" in store.location:
        click.echo(f"  navspan cypher show-tree --param name={_TREE} --show  # for Neo4j Browser")


def _airports() -> "navspan.GeoPoints":
    try:
        import airportsdata
    except ImportError:
        raise NavspanError(
            "the demo needs its data: install navspan with the extra [demo]"
        ) from None
    found = airportsdata.load("IATA")
    lat, lon = ([place["lat"] for place in found.values()], [p["lon"] for p in found.values()])
    return navspan.GeoPoints(lat, lon, found)
