"""The table of the stored format, against the code that it describes."""

import pickle

import inputs
import numpy as np
import pytest

import navspan
from navspan.format import ARRAYS, FACTS
from navspan.spanner.packing import pack


def arrays_in(value, place):
    if isinstance(value, np.ndarray):
        yield place, value
    elif hasattr(value, "_fields"):
        for field in value._fields:
            yield from arrays_in(getattr(value, field), f"{place}.{field}")


@pytest.mark.parametrize("shape", ["uniform", "roads", "steiner", "matrix"])
def test_every_array_of_an_index_is_listed_with_its_type(shape):
    spanner = navspan.build(inputs.metric(shape, 60), hops=4)
    listed = {stored.place: np.dtype(stored.type) for stored in ARRAYS}
    for place, array in arrays_in(spanner._index.navigation, "_index.navigation"):
        assert listed[place] == array.dtype, place
    assert pack(spanner).facts["format"] == 1


def test_names_are_distinct():
    names = [stored.name for stored in (*FACTS, *ARRAYS)]
    assert len(set(names)) == len(names)


def test_a_pickled_metric_leaves_its_caches_behind():
    graph = inputs.graph("roads", 300)
    fresh = len(pickle.dumps(graph))
    navspan.minimum_spanning_tree(navspan.build(graph))
    assert len(pickle.dumps(graph)) == fresh


def test_a_pickled_product_still_lacks_an_identity():
    product = pickle.loads(pickle.dumps(navspan.TreeProduct(inputs.tree("path", 3), "abc", max)))
    with pytest.raises(navspan.InputError, match="give an identity"):
        product(0, 0)
