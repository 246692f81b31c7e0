"""Where navspan keeps files between runs. Nothing here creates a folder."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """For what can be made again: deleting it loses nothing."""
    return Path(os.environ.get("NAVSPAN_CACHE") or platformdirs.user_cache_dir("navspan"))


def data_folder() -> Path:
    """For what has to last."""
    return platformdirs.user_data_path("navspan")
