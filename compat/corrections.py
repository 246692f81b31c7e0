"""Every way in which today's package differs from a release. docs/upgrading.md tells users.

A guess may change only where it was wrong, so each entry says why the release's answer was.
"""

from typing import NamedTuple


class Correction(NamedTuple):
    releases: tuple[str, ...]
    reason: str
    tables: tuple[str, ...] = ()  # families of compat/tables.py
    tests: tuple[str, ...] = ()  # patterns for the names of that release's tests


CORRECTIONS = [
    Correction(("0.1",), "It ignored a column of hemispheres.", ("hemisphere_columns",)),
    Correction(("0.1",), "It took a speed or a capacity for a length.", ("only_a_rate",)),
    Correction(("0.1",), "It left pgRouting's reverse_cost unread.", ("reverse_cost",)),
    Correction(("0.1",), "It took a frame's index for half of a pair.", ("pairs_after_an_index",)),
    Correction(
        ("0.1", "0.2"),
        "The format that these tests take for a future one now exists.",
        tests=("test_a_newer_format_is_neither_read_nor_destroyed",),
    ),
    Correction(
        ("0.2",),
        "It respelt ids in GraphML, which 0.1 and other tools take as they are.",
        tests=("test_networkx_reads_the_graphml",),
    ),
    Correction(
        ("0.2",),
        "It departed from a reading of 0.1 that was right.",
        (
            *("places_with_remarks", "one_weight", "two_weights", "ends_of_any_name"),
            *("labelled_matrix", "pairs_with_more_columns"),
        ),
    ),
]
