"""Where navspan keeps files between runs. Nothing here creates a folder."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """Return the folder for files that can be made again. Deleting it loses nothing."""
    return Path(os.environ.get("NAVSPAN_CACHE") or platformdirs.user_cache_dir("navspan"))


def data_folder() -> Path:
    """Return the folder for files that have to last."""
    return platformdirs.user_data_path("navspan")
