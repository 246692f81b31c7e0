"""The greedy cover: the smallest, and the one that takes measured links, caps and relays."""
