"""`make compat`. It fails for any difference from a release that is not a listed correction."""

import argparse

from compat import queries, readings, suites
from compat.releases import RELEASES
from compat.server import shared_server

PARTS = "readings", "queries", "tests"

parser = argparse.ArgumentParser(prog="python -m compat", description=__doc__)
parser.add_argument("--on", metavar="COMMIT", help="try this commit, and not today's package")
parser.add_argument("--release", choices=RELEASES, help="compare with this release alone")
parser.add_argument("--only", choices=PARTS, help="run this part alone")
given, for_pytest = parser.parse_known_args()

found: list[str] = []
releases = [given.release] if given.release else list(RELEASES)
parts = [given.only] if given.only else PARTS
if "readings" in parts:
    found += readings.breaches(releases, given.on)
if given.only != "readings" and not found:
    with shared_server() as empty_server:
        if "queries" in parts:
            found += queries.breaches(releases, given.on)
        if "tests" in parts:
            for release in reversed(releases):
                empty_server()
                found += suites.breaches(release, given.on, for_pytest)
raise SystemExit("\n".join(found) or None)
