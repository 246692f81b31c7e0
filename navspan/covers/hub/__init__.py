"""The hub cover, which is the default."""
