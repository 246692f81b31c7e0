"""Plumbing that knows nothing of metrics or spanners."""
