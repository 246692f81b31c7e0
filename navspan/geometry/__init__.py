"""Algorithms on coordinates, which know nothing of ids or metrics."""
