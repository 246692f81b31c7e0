"""Algorithms on edge lists and parent arrays, which know nothing of ids or metrics."""
