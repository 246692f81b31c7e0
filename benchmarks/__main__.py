"""python -m benchmarks [GROUP]...: one table row a figure."""

import os
import sys
import warnings

from benchmarks import (
    city,
    cliffs,
    database,
    forwarding,
    huge,
    links,
    overlay,
    paper,
    peers,
    release,
    router,
    scale,
    sets,
    sizes,
    social,
    words,
)

GROUPS = {
    "roads": peers.roads,
    "city": city.city,
    "links": links.links,
    "phylogeny": peers.phylogeny,
    "single": peers.single,
    "networkx": peers.networkx_spanner,
    "applications": peers.applications,
    "trees": scale.trees,
    "million": scale.million,
    "queries": release.queries,
    "release": release.release,
    "huge": huge.huge,
    "cluster": huge.cluster,
    "startup": scale.startup,
    "edges": sizes.edges,
    "covers": sizes.covers,
    "routing": sizes.routing,
    "operations": sizes.operations,
    "social": social.social,
    "power_law": social.power_law,
    "exact_labels": social.exact_labels,
    "robust": paper.robust,
    "growth": paper.growth,
    "greedy": overlay.greedy,
    "updates": overlay.updates,
    "pruning": overlay.pruning,
    "impossible": overlay.impossible,
    "forwarding": forwarding.forwarding,
    "words": words.words,
    "cliffs": cliffs.cliffs,
    "neo4j": database.neo4j_store,
    "bulk": database.bulk,
    "router": router.router,
    "short": router.short,
    "lists": router.lists,
    "sets": sets.sets,
    "large_set": sets.large_set,
}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(GROUPS)
    if set(chosen) - set(GROUPS) or "NAVSPAN_DATA" not in os.environ:
        sys.exit(f"set NAVSPAN_DATA, and name any of: {' '.join(GROUPS)}")
    warnings.simplefilter("ignore")
    for name in chosen:
        print(f"\n## {name}")
        GROUPS[name]()
