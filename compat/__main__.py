"""`make compat`. It fails for any difference from a release that is not a listed correction."""

import argparse

from compat import readings, suites
from compat.releases import RELEASES

parser = argparse.ArgumentParser(prog="python -m compat", description=__doc__)
parser.add_argument("--on", metavar="COMMIT", help="try this commit, and not today's package")
parser.add_argument("--release", choices=RELEASES, help="compare with this release alone")
parser.add_argument("--only", choices=["readings", "tests"], help="run this half alone")
given, for_pytest = parser.parse_known_args()

found: list[str] = []
releases = [given.release] if given.release else list(RELEASES)
for release in releases if given.only != "tests" else ():
    found += readings.breaches(release, given.on)
for release in releases if given.only != "readings" and not found else ():
    found += suites.breaches(release, given.on, for_pytest)
raise SystemExit("\n".join(found) or None)
