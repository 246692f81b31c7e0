"""Limits that turn an hour of work, or an out-of-memory kill, into a quick refusal."""

from navspan.errors import LimitError

TABLE_POINTS = 10_000  # for work on an n-by-n table


def default_max_edges(points: int) -> int:
    return min(max(500 * points, 5_000_000), 200_000_000)


def check_edges(edges: float, max_edges: int, advice: str) -> None:
    if edges > max_edges:
        raise LimitError(
            f"this needs more than {max_edges:,} edges: {advice}, "
            "or raise the limit with --max-edges (max_edges=)"
        )


def check_table(points: int, max_points: int | None, what: str, advice: str) -> None:
    limit = TABLE_POINTS if max_points is None else max_points
    if points > limit:
        raise LimitError(
            f"{what} works on all pairs, and {points:,} points are over its limit of {limit:,}: "
            f"{advice}, or raise the limit with --max-points (max_points=)"
        )
