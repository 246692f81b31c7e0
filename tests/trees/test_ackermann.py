"""The inverse Ackermann functions against their definitions in Section 2.2."""

from functools import cache

import pytest

from navspan.trees.ackermann import alpha, alpha_prime

HUGE = 10**6


@cache
def fast(odd: int, k: int, n: int) -> int:
    """A(k, n), or B(k, n) if odd, capped where it no longer matters."""
    if k == 0:
        return min(HUGE, n * n if odd else 2 * n)
    value = 1 + odd
    for _ in range(min(n, 64)):
        value = fast(odd, k - 1, value) if value < HUGE else HUGE
    return value


@pytest.mark.parametrize("k", range(8))
def test_alpha_inverts_the_fast_functions(k):
    for n in [*range(300), 65_535, 65_536, 65_537]:
        assert alpha(k, n) == next(s for s in range(HUGE) if fast(k % 2, k // 2, s) >= n)


def test_the_example_of_the_paper():
    assert (alpha_prime(2, 48), alpha_prime(2, 10)) == (10, 6)


@pytest.mark.parametrize("k", range(9))
def test_the_variant_stays_close(k):
    for n in [*range(2000), 10**6, 10**9]:
        assert alpha(k, n) <= alpha_prime(k, n) <= 2 * alpha(k, n) + 4
