"""The one way of deciding what a file means: weigh the readings, and never guess silently.

A reading scores by the evidence for it, from names and values. About 10 is a name that says so,
about 5 is a hint, and about 2 is only that nothing speaks against it.
"""

from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from navspan.loaders.context import LoadContext

T = TypeVar("T")

CLEAR = 2  # a lead of this much leaves no doubt


class Reading(NamedTuple, Generic[T]):
    value: T
    score: float
    title: str
    option: str  # what a user gives to get this reading


def decide(
    context: LoadContext,
    role: str,
    readings: Iterable[Reading[T]],
    sure: float = 0,
    line: int | None = None,
) -> T | None:
    """The best reading, or None if none has a positive score.

    A tie is refused. A close rival is a warning, and so is a winner that scores under `sure`. Both
    name the option that settles it.
    """
    ranked = sorted((each for each in readings if each.score > 0), key=lambda each: -each.score)
    if not ranked:
        return None
    best, rivals = ranked[0], [x for x in ranked[1:4] if ranked[0].score - x.score < CLEAR]
    if rivals and rivals[0].score == best.score:
        titles = ", ".join(each.title for each in (best, *rivals))
        options = " or ".join(each.option for each in (best, *rivals))
        raise context.error(
            f"cannot tell which to take for {role}, of {titles}: give {options}", line
        )
    if rivals:
        rival = rivals[0]
        context.repairs.append(
            f"took {best.title} for {role}, and not {rival.title} ({rival.option})"
        )
    elif best.score < sure:
        context.repairs.append(f"took {best.title} for {role} ({best.option})")
    return best.value
