"""The seam: a cover's forest gets its index, and out comes a spanner."""

from navspan.spanner import packing  # noqa: F401 (it tells pickle how to save a Spanner)
from navspan.spanner.builder import build
from navspan.spanner.explaining import Explanation, explain
from navspan.spanner.path import Path
from navspan.spanner.spanner import Spanner
from navspan.spanner.verify import CheckReport, check

__all__ = ["CheckReport", "Explanation", "Path", "Spanner", "build", "check", "explain"]
