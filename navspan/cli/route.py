"""`navspan route` and `navspan tables`."""

import json
import warnings
from pathlib import Path

import click

import navspan
from navspan.cli.options import avoid_option, json_option, side_options, side_reading, with_store
from navspan.cli.printing import arrows, print_csv, print_facts, print_json, shown
from navspan.errors import InputError
from navspan.support.output import new_folder
from navspan.support.spreadsheet import write_columns

_BLOCK_ROWS = 50_000  # of ports.csv, written at a time

_ports_option = click.option(
    "--ports", metavar="FILE", help="Port numbers, as rows of source, target and port."
)


def _scheme(store: "navspan.Store", name: str, ports: str | None) -> "navspan.RoutingScheme":
    """Make the routing scheme of a stored spanner, with the port numbers in a file if given."""
    from navspan.loaders import read_pairs

    spanner = store.open(name)
    if ports is None:
        return navspan.RoutingScheme(spanner)
    u, v, port = read_pairs(ports, spanner.metric, weighted="port", **side_reading())
    if port is None or (port % 1).any():
        raise InputError(f"{ports} needs a third column, port, of whole numbers")
    return navspan.RoutingScheme(spanner, (u, v, port.clip(-1, 2**32).astype(int)))


@click.command()
@click.argument("name")
@click.argument("a")
@click.argument("b")
@avoid_option
@_ports_option
@side_options
@json_option
@with_store
def route(
    store: "navspan.Store",
    name: str,
    a: str,
    b: str,
    avoid: tuple[str, ...],
    ports: str | None,
    as_json: bool,
) -> None:
    """Send a packet by local tables alone, and show each node's decision."""
    scheme = _scheme(store, name, ports)
    trace = scheme.trace(a, b, avoid)
    path = scheme._path_through([node for node, _ in trace])
    sizes = scheme.sizes()
    steps = [
        {"node": node, **decision._asdict(), "table_bits": 8 * len(scheme.table(node))}
        for node, decision in trace
    ]
    bits = {"label_bits": 8 * len(scheme.label(b)), "header_bits": scheme.header_bits}
    if as_json:
        print_json({"ids": path.ids, "length": path.length, "steps": steps, **bits, "sizes": sizes})
        return
    for step, (node, decision) in zip(steps, trace, strict=True):
        action = "delivers" if decision.port is None else f"sends on port {decision.port}"
        header = "" if decision.header is None else f" with header {decision.header}"
        click.echo(f"{shown(node)} (table of {step['table_bits']:,} bits) {action}{header}")
    click.echo(f"{arrows(path.ids)}, length {shown(path.length)}")
    click.echo(f"label of {bits['label_bits']:,} bits, header of {bits['header_bits']} bits")
    for kind in "label", "table":
        mean, most = sizes[f"mean_{kind}_bits"], sizes[f"max_{kind}_bits"]
        click.echo(f"{kind}s of {sizes['nodes']:,} nodes: mean {mean:,.0f} bits, most {most:,}")


@click.command()
@click.argument("name")
@click.option("--out", required=True, metavar="DIR", help="A new or empty folder.")
@_ports_option
@click.option(
    "--wireguard",
    "hosts",
    metavar="HOSTS",
    help="Write WireGuard files, from a table of name, address, endpoint and public_key.",
)
@avoid_option
@click.option("--replace", is_flag=True, help="With --wireguard: start from the folder's plan.")
@side_options
@json_option
@with_store
def tables(
    store: "navspan.Store",
    name: str,
    out: str,
    ports: str | None,
    hosts: str | None,
    avoid: tuple[str, ...],
    replace: bool,
    as_json: bool,
) -> None:
    """Export each node's routing table and label as ROW.table and ROW.label.

    nodes.csv gives the id of each row, and ports.csv the neighbour behind each port. With
    --json, ROW.json also gives the node's links and its next hops to each destination, by id.

    With --wireguard, it writes instead each node's configuration for wg-quick, as ID.conf.
    """
    if hosts is not None:
        if ports is not None:
            raise InputError("--ports has no meaning with --wireguard")
        _export_wireguard(store.open(name), out, hosts, avoid, replace, as_json)
        return
    if avoid or replace:
        raise InputError("--avoid and --replace need --wireguard")
    scheme = _scheme(store, name, ports)
    with new_folder(out) as folder:
        nodes = _export(scheme, folder)
        if as_json:
            _export_json(scheme, folder)
    print_facts({"folder": out, "nodes": nodes}, as_json)


def _export_wireguard(
    spanner: "navspan.Spanner",
    out: str,
    hosts: str,
    avoid: tuple[str, ...],
    replace: bool,
    as_json: bool,
) -> None:
    """Write the live nodes' configurations, and say which nodes must be deployed."""
    from navspan.export.deployment import deploy, last_deployment
    from navspan.export.wireguard import configurations
    from navspan.loaders.hosts import read_hosts
    from navspan.loaders.sides import SideFile

    known = read_hosts(SideFile.at(hosts, **side_reading()), spanner.metric)
    last = last_deployment(out)
    if last is not None and not replace:
        raise InputError(f"{out} has a plan already: pass --replace to start from it")
    plan = navspan.Forwarding(spanner, like=last and last.tables, avoid=avoid)
    next_hops = {
        str(node): {str(goal): str(hop) for goal, hop in table.items()}
        for node, table in plan._tables()
    }
    done = deploy(out, next_hops, configurations(next_hops, known), last)
    links = sum(len(set(table.values())) for table in next_hops.values()) // 2
    facts = {"folder": out, "nodes": len(next_hops), "links": links}
    if as_json:
        print_json(facts | {"added": plan.added} | done._asdict())
        return
    to_deploy = "all" if last is None else done.deploy or "none"
    facts |= {"links_added": len(plan.added), "deploy": to_deploy, "retire": done.retire}
    print_facts(facts, as_json=False)


def _export(scheme: "navspan.RoutingScheme", folder: Path) -> int:
    """Write each node's table and label, nodes.csv and ports.csv. Return the number of nodes."""
    from navspan.export.paths import id_cells
    from navspan.support.progress import progress

    ids = scheme.spanner.ids
    with progress("tables", len(ids), "nodes") as bar:
        for row, point in enumerate(ids):
            (folder / f"{row}.table").write_bytes(scheme.table(point))
            (folder / f"{row}.label").write_bytes(scheme.label(point))
            bar.update()
    with (folder / "nodes.csv").open("w", encoding="utf-8", newline="") as file:
        print_csv(["row", "id"], enumerate(ids), file)
    u, v, port = scheme.ports()
    cells = id_cells(ids, u)
    parts = (slice(i, i + _BLOCK_ROWS) for i in range(0, len(u), _BLOCK_ROWS))
    blocks = ([*cells[[u[i], v[i]]].tolist(), [*map(str, port[i].tolist())]] for i in parts)
    with (folder / "ports.csv").open("w", encoding="utf-8", newline="") as file:
        write_columns(file, ["source", "target", "port"], blocks)
    return len(ids)


def _export_json(scheme: "navspan.RoutingScheme", folder: Path) -> None:
    from navspan.support.limits import TABLE_POINTS
    from navspan.support.progress import progress

    ids = scheme.spanner.ids
    if len(ids) > TABLE_POINTS:
        message = f"wrote no JSON files: they list every pair, and stop at {TABLE_POINTS:,} nodes"
        warnings.warn(message, navspan.NavspanWarning, stacklevel=1)
        return
    with progress("next hops", len(ids), "nodes") as bar:
        for row, point in enumerate(ids):
            text = json.dumps(scheme.next_hops(point), ensure_ascii=False)
            (folder / f"{row}.json").write_text(text + "\n", "utf-8")
            bar.update()
