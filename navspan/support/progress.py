"""Progress bars for long work."""

import os
from typing import Any


def progress(label: str, total: int, unit: str = "") -> Any:
    """A bar on standard error, if that is a terminal and the work lasts over a second.

    NAVSPAN_PROGRESS=0 hides it, and NAVSPAN_PROGRESS=1 shows it without a terminal.
    """
    from tqdm import tqdm

    hidden = {"0": True, "1": False}.get(os.environ.get("NAVSPAN_PROGRESS", ""))
    return tqdm(
        desc=label, total=total, unit=f" {unit}", unit_scale=True, delay=1, leave=False,
        disable=hidden,
    )  # fmt: skip
