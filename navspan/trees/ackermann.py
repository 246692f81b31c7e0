"""The inverse Ackermann functions of Section 2.2."""

from functools import lru_cache
from math import isqrt


def alpha(k: int, n: int) -> int:
    """Return n/2, sqrt n, log n, log log n, log* n, ... for k = 0, 1, 2, ..., rounded up."""
    if k == 0:
        return (n + 1) // 2
    if k == 1:
        return isqrt(n - 1) + 1 if n else 0
    steps = 0
    while n > 1 + k % 2:  # A(., 0) is 1 and B(., 0) is 2
        n, steps = alpha(k - 2, n), steps + 1
    return steps


@lru_cache(maxsize=1 << 16)
def alpha_prime(k: int, n: int) -> int:
    """Return Solomon's variant of `alpha`, which lies between alpha and 2 alpha + 4."""
    if k < 2 or n <= k + 1:
        return alpha(k, n)
    return 2 + alpha_prime(k, alpha_prime(k - 2, n))
