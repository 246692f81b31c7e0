"""Keeping only those parts of a query's source that one kind of spanner needs.

The *general* text serves every spanner, and a *short* one serves a kind. These comments mark parts:

- `// when: TESTS` opens a branch of a UNION. The general text makes the tests as it runs, and a
  short one has the branch only if they hold.
- `// if: TESTS` ends a line that is needed only if they hold. The general text has it.
- `// unless: TESTS` ends a line that is needed only if they fail.

Tests are joined by AND. Each is the name of an option, or Cypher about one fact of the spanner `s`.
"""

import re
from collections.abc import Callable, Collection, Mapping
from itertools import takewhile
from typing import Any

_UNION = "UNION ALL"
_USE = re.compile(r"( *)// use: (\S+)")
_WHEN = re.compile(r"( *)// when: (.*)")
_MARKED = re.compile(r"(.*?) +// (if|unless): (.*)")
_TEST = re.compile(r"s\.(\w+) (IS NULL|IS NOT NULL|=|<>|>) ?(.*)")
_OPPOSITE = {"IS NULL": "IS NOT NULL", "IS NOT NULL": "IS NULL", "=": "<>", "<>": "=", ">": "<="}


class Selection:
    """Selects the parts of one text, and notes what it has assumed of the spanner.

    Args:
        part: returns the source that `// use: NAME` stands for.
        facts: those of the spanner, or None for the general text.
        options: the names of those that are on.
    """

    def __init__(
        self,
        part: Callable[[str], str],
        facts: Mapping[str, Any] | None = None,
        options: Collection[str] = (),
    ) -> None:
        self._part, self._facts, self._options = part, facts, options
        self.assumed: list[str] = []  # tests that hold wherever the text is right

    def text(self, source: str) -> str:
        lines = self._selected(source.splitlines())
        return "\n".join(lines)

    def _selected(self, lines: list[str]) -> list[str]:
        kept: list[str] = []
        while lines:
            line, *lines = lines
            if not (when := _WHEN.fullmatch(line)):
                kept += self._line(line)
            elif self._facts is None:
                kept.append(f"{when[1]}WITH * WHERE {when[2]}")
            elif not self._hold(when[2]):
                lines = lines[_branch_length(lines, when[1]) :]
                # One UNION goes with the branch: the one before it, or else the one after it.
                if kept[-1].strip() == _UNION:
                    kept.pop()
                else:
                    lines = lines[1:]
        return kept

    def _line(self, line: str) -> list[str]:
        """Return the lines that one line of the source stands for."""
        if marked := _MARKED.fullmatch(line):
            line, mark, tests = marked.groups()
            if self._hold(tests) != (mark == "if"):
                return []
        if not (use := _USE.fullmatch(line)):
            return [line]
        used = self._selected(self._part(use[2]).splitlines())
        if self._facts is not None:  # a part's comments are about all its uses
            used = [each for each in used if not each.lstrip().startswith("//")]
        return [use[1] + each for each in used]

    def _hold(self, tests: str) -> bool:
        return all(map(self._holds, tests.split(" AND ")))

    def _holds(self, test: str) -> bool:
        if not (parsed := _TEST.fullmatch(test)):
            return test in self._options
        if self._facts is None:
            return True
        fact, operator, operand = parsed.groups()
        holds = _compare(self._facts.get(fact), operator, operand)
        assumption = test if holds else f"s.{fact} {_OPPOSITE[operator]} {operand}".strip()
        if assumption not in self.assumed:
            self.assumed.append(assumption)
        return holds


def _branch_length(lines: list[str], indent: str) -> int:
    """Count the lines before the next UNION at this indent, or the end of the subquery."""

    def is_inside(line: str) -> bool:
        return line.startswith(indent) and line != indent + _UNION

    return len(list(takewhile(is_inside, lines)))


def _compare(value: Any, operator: str, operand: str) -> bool:
    if operator == "IS NULL":
        return value is None
    if operator == "IS NOT NULL":
        return value is not None
    if operator == ">":
        return value > int(operand)
    is_equal = value == operand.strip("'")
    return is_equal if operator == "=" else not is_equal
