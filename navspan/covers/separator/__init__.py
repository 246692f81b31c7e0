"""The separator cover, for graphs."""
