"""The one way of deciding what a file means: weigh the readings, and never guess silently."""

from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from navspan.loaders.context import LoadContext
from navspan.loaders.options import as_flags

T = TypeVar("T")

# The scores of a reading, by the evidence for it.
CERTAIN = 20  # the user says so, or nothing else could look like this
NAMED = 10  # a name says so
MENTIONED = 7  # a word of a name says so
HINTED = 5
PLAUSIBLE = 4  # the values suit it
POSSIBLE = 2  # nothing speaks against it

CLEAR = 2  # a lead of this much leaves no doubt
CLOSE = 1  # a lead that decides, but with a warning


class Reading(NamedTuple, Generic[T]):
    """One way to understand part of a file, with the score of the evidence for it."""

    value: T
    score: float
    title: str
    options: dict[str, str]  # those that give this reading
    #: Whether a rule of `tables/established.py` chose it. It wins, and a better rival is a warning.
    established: bool = False
    remedy: str = ""  # what a user can do where no option gives it

    @property
    def advice(self) -> str:
        return self.remedy or as_flags(self.options)


def decide(
    context: LoadContext,
    role: str,
    readings: Iterable[Reading[T]],
    sure: float = 0,
    line: int | None = None,
) -> T | None:
    """Return the value of the best reading, or None if none has a positive score.

    A tie is refused. A close rival is a doubt, and so is a winner that scores under `sure`. Both
    name the options that settle it.
    """
    ranked = sorted((each for each in readings if each.score > 0), key=_rank, reverse=True)
    if not ranked:
        return None
    best = ranked[0]
    rivals = [each for each in ranked[1:] if best.score - each.score < CLEAR][:3]
    if rivals and _rank(rivals[0]) == _rank(best):
        titles = ", ".join(each.title for each in (best, *rivals))
        advice = " or ".join(each.advice for each in (best, *rivals))
        raise context.error(
            f"cannot tell which to take for {role}, of {titles}: give {advice}", line
        )
    took = f"took {best.title} for {role}"
    if rivals:
        context.doubt(f"{took}, and not {rivals[0].title} ({rivals[0].advice})", **best.options)
    elif best.score < sure:
        context.doubt(f"{took} ({best.advice})", **best.options)
    context.guess(**best.options)
    return best.value


def _rank(reading: Reading[T]) -> tuple[bool, float]:
    return reading.established, reading.score
