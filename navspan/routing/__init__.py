"""Sections 5.1 and 5.2: routing in two hops from local tables alone; and ordinary next hops."""

from navspan.routing.forwarding import Forwarding
from navspan.routing.router import Decision, Router
from navspan.routing.scheme import RoutingScheme

__all__ = ["Decision", "Forwarding", "Router", "RoutingScheme"]
