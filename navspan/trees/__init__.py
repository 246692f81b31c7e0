"""Section 3.1: k-hop 1-spanners of a forest, and paths in them in O(k) time."""
