"""Every way in which today's package differs from a release. docs/upgrading.md tells users.

A guess may change only where it was wrong, so each entry says why the release's answer was.
"""

from typing import NamedTuple


class Correction(NamedTuple):
    releases: tuple[str, ...]
    reason: str
    tables: tuple[str, ...] = ()  # families of compat/tables.py
    tests: tuple[str, ...] = ()  # patterns for the names of that release's tests
    #: A query and a shape of compat/asker.py that the release's own text refused, and still must.
    refusal: tuple[str, str] | None = None


_LATER_QUERIES = "distances", "nearest", "table", "nearest-in", "within"

CORRECTIONS = [
    Correction(("0.1",), "It ignored a column of hemispheres.", ("hemisphere_columns",)),
    Correction(("0.1",), "It took a speed or a capacity for a length.", ("only_a_rate",)),
    Correction(("0.1",), "It left pgRouting's reverse_cost unread.", ("reverse_cost",)),
    Correction(("0.1",), "It took a frame's index for half of a pair.", ("pairs_after_an_index",)),
    Correction(
        ("0.1",),
        "It kept the ids 2 and 2.0 apart, as a data frame writes one vertex.",
        tests=("test_a_guess_is_a_warning*'2.0' apart*",),
    ),
    Correction(
        ("0.1",),
        "It refused what now works: lines in GeoJSON, the greedy cover, and larger inputs.",
        tests=(
            *("test_a_fault_is_named*not a Point*", "test_unsuitable_terms_are_named*terms2-*"),
            *("test_stretch_1_on_a_line", "test_a_quadratic_cover_on_too_many_points?robust?"),
        ),
    ),
    Correction(
        ("0.1",),
        "A message says more, or a column of text is wider. The answers are the same.",
        tests=(
            *("test_one_way_arcs", "test_unsuitable_terms_are_named*terms[135]-*"),
            *("test_a_doubt_or_a_fault_is_named*parts29*", "test_the_tutorial"),
            "test_a_false_claim_is_a_breach?change3*",
        ),
    ),
    Correction(
        ("0.1", "0.2"),
        "The format that these tests take for a future one now exists.",
        tests=("test_a_newer_format_is_neither_read_nor_destroyed",),
    ),
    Correction(
        ("0.1", "0.2"),
        "It refused what now works: routing above 2 hops, and a chain of measured links.",
        tests=("test_unfit_spanners_and_ports_are_named", "test_a_missing_entry_is_no_link_and_*"),
    ),
    Correction(
        ("0.1",),
        "Its test runs every query of the catalogue, and has no parameters for the new ones.",
        tests=tuple(f"test_a_query_starts_from_*?{x}?" for x in _LATER_QUERIES),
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
    Correction(
        ("0.3",),
        "It refused what now works: the query `route` on a tree.",
        tests=("test_what_cannot_be_answered_is_said_also_to_a_driver",),
        refusal=("route", "tree"),
    ),
    Correction(
        ("0.3",),
        "It refused what now works: faults, where a pair with no measured link has few good ways.",
        tests=("test_a_missing_entry_is_no_link_and_*",),
    ),
    Correction(
        ("0.2", "0.3"),
        "It refused what now works: Parquet files and shapefiles.",
        tests=(
            "test_a_format_that_is_not_read_is_named*Parquet?",
            "test_a_format_that_is_not_read_is_named*shapefile?",
        ),
    ),
    Correction(
        ("0.3",),
        "It kept the order of hubs however much a graph had changed, at many times the size.",
        tests=("test_an_update_keeps_the_order_of_hubs_and_stays_exact*",),
    ),
    Correction(
        ("0.3",),
        "By default it saved directed trees on which the path query of 0.2 went the wrong way.",
        tests=("test_both_stores_and_cypher?neo4j-digraph*",),
    ),
]
