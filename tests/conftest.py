"""Fixtures that every test file shares."""

import os
from collections.abc import Callable
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data() -> Callable[[str], Path]:
    """The path of a real file under NAVSPAN_DATA. Without the file, the test is skipped."""

    def locate(name: str) -> Path:
        path = Path(os.environ.get("NAVSPAN_DATA", ""), name)
        if not os.environ.get("NAVSPAN_DATA") or not path.exists():
            pytest.skip(f"NAVSPAN_DATA does not hold {name}")
        return path

    return locate
