"""Sections 5.3 to 5.6: what can be computed from navigation queries alone."""

from navspan.applications.flows import MaxFlows
from navspan.applications.mst import minimum_spanning_tree
from navspan.applications.product import TreeProduct
from navspan.applications.repair import MstRepair
from navspan.applications.report import Report, report
from navspan.applications.slt import shallow_light_tree
from navspan.applications.sparsify import sparsify
from navspan.applications.spt import shortest_path_tree
from navspan.applications.subgraph import Subgraph
from navspan.applications.verification import MstVerifier

__all__ = [
    "MaxFlows",
    "MstRepair",
    "MstVerifier",
    "Report",
    "Subgraph",
    "TreeProduct",
    "minimum_spanning_tree",
    "report",
    "shallow_light_tree",
    "shortest_path_tree",
    "sparsify",
]
