"""Items: the commonest English words under edit distance."""

import time

import navspan
from benchmarks.tools import in_process, real, report, timed

#: The number of words, and the stretch.
BUILDS = (20_000, 3), (50_000, 5)


def build_one(count: int, stretch: float) -> str:
    listed = real("items/words.txt.gz", distance="levenshtein").ids[:count]
    navspan.build(navspan.Items(listed[:100], "levenshtein"), stretch)  # to compile
    began = time.process_time()
    seconds, spanner = timed(
        lambda: navspan.build(navspan.Items(listed, "levenshtein", listed), stretch)
    )
    cpu = time.process_time() - began
    assert navspan.check(spanner, 2_000_000).ok
    size = f"{len(spanner):,} | {stretch} | {spanner.edge_count / len(spanner):.1f}"
    return f"{size} | {seconds:.0f} s | {cpu:.0f} s"


def words() -> None:
    report("words | stretch | edges per point | build | CPU", "memory")
    for terms in BUILDS:
        figures, peak = in_process(build_one, *terms)
        report(figures, f"{peak:.2f} GB")
