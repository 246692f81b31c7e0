"""Small tables for notebooks."""

from collections.abc import Mapping
from html import escape


def html_table(facts: Mapping[str, object]) -> str:
    cells = (
        (key.replace("_", " "), f"{value:.7g}" if isinstance(value, float) else str(value))
        for key, value in facts.items()
    )
    rows = (f"<tr><th>{escape(key)}</th><td>{escape(value)}</td></tr>" for key, value in cells)
    return f"<table>{''.join(rows)}</table>"
