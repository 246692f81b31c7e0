"""One load in progress: its options, and what it has to tell the user afterwards."""

import json
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Self

from navspan.errors import InputError, LimitError, NavspanWarning
from navspan.geometry.crs import crs_of
from navspan.loaders.options import Options, as_flags, flag
from navspan.metrics import Graph, Items, Metric, Points, Tree
from navspan.metrics.named import ON_TEXTS, known_name
from navspan.metrics.repairs import Doubt, counted

MAX_POINTS = 10_000_000


def shown(value: str) -> str:
    """Quote a value from a file, shortened to fit a message of one line."""
    return repr(value if len(value) <= 40 else value[:37] + "...")


@dataclass
class LoadContext:
    """The state of one load, which every reader gets.

    Readers ask it for options, and leave notes of three kinds. A *fact* says how the input was
    read. A *repair* says what was changed, and is warned of. A *doubt* is a repair that rests on a
    guess, and --strict refuses it.
    """

    origin: str
    _options: Options
    unit: str = "line"  # what positions in the input count
    can_skip: bool = True  # whether the caller offers --skip-bad-rows
    is_side: bool = False  # whether it is a side file, which has only --encoding and --sheet
    facts: list[str] = field(default_factory=list)  # become the metric's `source`
    repairs: list[str] = field(default_factory=list)  # become the one warning
    guessed_encoding: bool = False
    guessed: dict[str, Any] = field(default_factory=dict)  # the options that say what was chosen
    earlier: dict[str, Any] = field(default_factory=dict)  # the same, of a load that this repeats
    frame: Any = None  # the data frame that is being read, whose values have types of their own
    crs: object = None  # what the input states for its coordinates
    node_frame: Any = None  # the vertices, if they come in a frame or a layer, and not in a file
    _asked: set[str] = field(default_factory=set)

    @classmethod
    def repeating(
        cls, origin: str, options: dict[str, Any], kept: dict[str, Any], guessed: dict[str, Any]
    ) -> Self:
        """Make the context of a load that repeats one, with the options `kept` from that."""
        return cls(origin, Options.named(kept | options), earlier=guessed | kept, _asked=set(kept))

    def option(self, name: str) -> Any:
        """Return an option's value and mark it as used. `finish` refuses any that is unused."""
        self._asked.add(name)
        return self.peek(name)

    def peek(self, name: str) -> Any:
        """Return an option's value without marking it as used."""
        return getattr(self._options, name)

    @property
    def wants_texts(self) -> bool:
        """Whether --distance names one on texts."""
        distance = self.peek("distance")
        return distance is not None and known_name(distance) in ON_TEXTS

    def guess(self, **options: Any) -> None:
        """Record what a reader chose, as options that the user did not give."""
        self.guessed |= {name: x for name, x in options.items() if not self.peek(name)}

    def doubt(self, note: str, /, **options: str | bool) -> None:
        """Warn of a guess, which these options would have made the user's own choice."""
        self.repairs.append(Doubt(note, **options))

    def forget(self, name: str) -> None:
        """Go on as if this option had not been given."""
        self._options = Options.named(self._options.given() | {name: None})

    def companion(self, origin: str) -> Self:
        """Return the context of a second file that belongs to the same load."""
        return replace(self, origin=origin, facts=[], guessed={}, frame=None)

    def position(self, line: int) -> str:
        """Name a row of the input for the user."""
        return f"{self.unit} {line}"

    def error(
        self, fault: str, line: int | None = None, kind: type[InputError] = InputError
    ) -> InputError:
        """Make an error that names the input, and the line if there is one."""
        place = self.origin if line is None else f"{self.origin}, {self.position(line)}"
        return kind(f"{place}: {self._fit_advice(fault)}")

    def _fit_advice(self, message: str) -> str:
        """Add other advice to a message that names an option which a side file lacks."""
        if not (self.is_side and re.search(r"[ (]--(?!encoding|sheet)[a-z]", message)):
            return message
        return (
            f"{message}; since only `load` has that option, rename the columns of this file, "
            "as to id, lat and lon"
        )

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        """Put the origin before the complaints of code that knows no files."""
        try:
            yield
        except InputError as error:
            raise type(error)(f"{self.origin}: {error}") from None

    def check_points(self, count: int) -> None:
        limit = self.option("max_points") or MAX_POINTS
        if count > limit:
            raise LimitError(
                f"{self.origin}: {count:,} points are over the limit of {limit:,}; "
                "raise it with --max-points"
            )

    def check_promise(self, promised: int, found: int, noun: str) -> None:
        """Refuse a file whose header gives another count than was found."""
        if promised != found:
            hint = ": the file may be cut short" if found < promised else ""
            raise self.error(f"the header promises {promised:,} {noun}, not {found:,}{hint}")

    def whole(self, text: str, what: str, line: int | None = None) -> int:
        """Parse a count from a header."""
        if not (text.isascii() and text.isdigit() and len(text) < 30):
            raise self.error(f"{what} must be a whole number, not {shown(text)}", line)
        return int(text)

    def finish(self, metric: Metric) -> Metric:
        """Check the options, record in the metric how it was read, and warn of the repairs.

        The warning points at the caller's caller.
        """
        metric = self._with_distance(self._of_kind(metric))
        self.check_points(len(metric))
        for name in self._options.given():
            if name not in self._asked and name != "strict":
                raise self.error(f"{flag(name)} has no meaning here ({', '.join(self.facts)})")
        self.doubt_encoding(metric.ids)
        metric.crs = crs_of(self.crs, metric.coordinates, metric.geographic)
        if self.node_frame is not None:  # an update could not read it again
            self.forget("nodes")
        metric.source = f"{', '.join(self.facts)}: {_summary(metric)}"
        for doubt in self._open_doubts():
            self.guess(**doubt.options)
        metric._reading = json.dumps({"given": self._options.given(), "guessed": self.guessed})
        self.warn(stacklevel=4)
        return metric

    def doubt_encoding(self, ids: Iterable[Any]) -> None:
        """Note a doubt if the encoding was guessed and some id depends on it."""
        if self.guessed_encoding and not all(str(point).isascii() for point in ids):
            self.doubt("ids that are not UTF-8 were read as cp1252 (--encoding)", encoding="cp1252")

    def warn(self, stacklevel: int) -> None:
        """Give one warning for all repairs, or under --strict refuse any doubt."""
        if self.option("strict") and (doubts := self._open_doubts()):
            options = {name: x for doubt in doubts for name, x in doubt.options.items()}
            accept = f"; to accept that, give {as_flags(options)}" if options else ""
            raise self.error(
                f"--strict refuses a doubt: {'; '.join(dict.fromkeys(doubts))}{accept}"
            )
        if self.repairs:
            message = f"{self.origin}: {self._fit_advice('; '.join(dict.fromkeys(self.repairs)))}"
            warnings.warn(message, NavspanWarning, stacklevel=stacklevel)

    def _open_doubts(self) -> list[Doubt]:
        """Return the doubts that the user's options have not settled."""

        def is_settled(doubt: Doubt) -> bool:
            return bool(doubt.options) and all(map(self.peek, doubt.options))

        return [note for note in self.repairs if isinstance(note, Doubt) and not is_settled(note)]

    def _of_kind(self, metric: Metric) -> Metric:
        """Return the metric as the kind that --kind asks for, or refuse it."""
        kind = self.option("kind")
        if kind == "tree" and isinstance(metric, Graph):
            with self.naming_errors():
                return Tree.from_graph(metric)
        are_measurements = self.peek("triangle") or self.peek("repeats")
        if kind == "edges" and metric.kind == "matrix" and are_measurements:
            return metric
        if kind == "points" and isinstance(metric, Items):
            return metric
        if kind and metric.kind != {"edges": "graph"}.get(kind, kind):
            raise self.error(f"--kind {kind} does not suit {_summary(metric)}")
        return metric

    def _with_distance(self, metric: Metric) -> Metric:
        """Return points as items if --distance is given, and refuse it for any other kind."""
        distance = self.option("distance")
        if distance is None or isinstance(metric, Items):
            return metric
        if not isinstance(metric, Points):
            raise self.error(f"--distance needs vectors or texts, and not {_summary(metric)}")
        with self.naming_errors():
            ids = None if isinstance(metric.ids, range) else metric.ids
            items = Items(metric.coordinates, distance, ids)
        items.aliases = metric.aliases
        return items


def _summary(metric: Metric) -> str:
    if isinstance(metric, Graph | Tree):
        edges = counted(len(metric.edges()[0]), "edge")
        return f"a {metric.kind} of {counted(len(metric), 'point')} and {edges}"
    if isinstance(metric, Items):
        return f"{counted(len(metric), 'item')} under the distance {metric.distance}"
    if metric.kind == "matrix":
        return f"a matrix of {counted(len(metric), 'point')}"
    return counted(len(metric), "place" if metric.geographic else "point")
