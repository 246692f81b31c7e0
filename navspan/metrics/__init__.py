"""The inputs: points, places, graphs, distance matrices, trees and items."""

from navspan.metrics.base import Metric
from navspan.metrics.graph import Graph
from navspan.metrics.items import Items
from navspan.metrics.matrix import Matrix
from navspan.metrics.points import GeoPoints, Points
from navspan.metrics.tree import Tree

KINDS: dict[str, type[Metric]] = {
    metric.kind: metric for metric in (Points, GeoPoints, Graph, Matrix, Tree, Items)
}

__all__ = ["KINDS", "GeoPoints", "Graph", "Items", "Matrix", "Metric", "Points", "Tree"]
