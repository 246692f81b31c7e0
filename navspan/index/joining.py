"""The rule that makes a path of two climbs. Routers use it, so it imports nothing.

A *climb* is a way up a tree. `index/kernels/climbing.py` has the same rule in compiled form.
"""


def join_climbs(rising: list[int], falling: list[int], bridged: bool = False) -> list[int]:
    """Return the path from the start of one climb to the start of another with the same top.

    It follows `rising` to the first node that both climbs have, and then goes down `falling`.
    In `bridged` trees an edge joins the two inner nodes, so a path of four hops skips the top.

    >>> join_climbs([1, 5, 9], [2, 5, 9]), join_climbs([1, 5, 9], [3, 6, 9], bridged=True)
    ([1, 5, 2], [1, 5, 6, 3])
    """
    meeting = next(node for node in rising if node in falling)
    up = rising[: rising.index(meeting)]
    down = falling[: falling.index(meeting)][::-1]
    if bridged and len(up) == len(down) == 2:
        return [*up, *down]
    return [*up, meeting, *down]
