"""The apostrophe that keeps a spreadsheet from running a cell of text as a formula."""

import re

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def guarded(text: str) -> str:
    """The cell to write. Text that already looks guarded is guarded again, so this inverts."""
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    """The text that `guarded` turned into this cell."""
    return text[1:] if guarded(text[1:]) == text else text
