"""The compiled loops of the three kinds of index."""
