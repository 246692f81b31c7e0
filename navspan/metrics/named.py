"""The distances that have names: SciPy's on vectors, and RapidFuzz's on texts."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from navspan.errors import InputError, NavspanError
from navspan.support.arrays import Coordinates

#: f(some, others) gives a table with a row for each of `some`.
TableFunction = Callable[[Any, Any], Any]

ON_VECTORS = (
    "braycurtis", "canberra", "chebyshev", "cityblock", "correlation", "cosine", "dice",
    "euclidean", "hamming", "jaccard", "jensenshannon", "mahalanobis", "minkowski",
    "rogerstanimoto", "russellrao", "seuclidean", "sokalsneath", "sqeuclidean", "yule",
)  # fmt: skip
#: Each with its module in `rapidfuzz.distance`.
ON_TEXTS = {
    "levenshtein": "Levenshtein",
    "damerau_levenshtein": "DamerauLevenshtein",
    "indel": "Indel",
    "osa": "OSA",
    "jaro": "Jaro",
    "jaro_winkler": "JaroWinkler",
}
#: These keep the triangle inequality on any input, and rounding hardly moves their small values.
METRICS = (
    "canberra", "chebyshev", "cityblock", "euclidean", "hamming", "jaccard", "mahalanobis",
    "minkowski", "seuclidean", "levenshtein", "damerau_levenshtein", "indel",
)  # fmt: skip
#: These may round otherwise from b to a than from a to b. The rest agree to the last bit.
UNEVEN = "jensenshannon", "jaro", "jaro_winkler"


def known_name(name: str) -> str:
    """Return the name of a distance as it is stored, or raise InputError."""
    plain = name.lower().replace("-", "_")
    if plain not in ON_VECTORS and plain not in ON_TEXTS:
        raise InputError(
            f"there is no distance {name!r}; on texts there are {', '.join(ON_TEXTS)}, "
            f"and on vectors {', '.join(ON_VECTORS)}"
        )
    return plain


def text_function(name: str) -> TableFunction:
    try:
        from rapidfuzz import distance, process
    except ImportError:
        raise NavspanError(
            f"the distance {name} needs RapidFuzz: install navspan with the extra [text]"
        ) from None
    scorer = getattr(distance, ON_TEXTS[name]).distance
    return partial(process.cdist, scorer=scorer, dtype=np.float64)


def vector_function(name: str, vectors: Coordinates) -> TableFunction:
    """Return SciPy's distance, with any parameters fixed from all the vectors as `pdist` has them.

    Left to itself, `cdist` would take them from each block, and give a pair several distances.
    """
    from scipy.spatial.distance import cdist

    if name == "seuclidean":
        constant = np.flatnonzero(np.ptp(vectors, axis=0) == 0)
        if len(constant):
            raise InputError(
                f"seuclidean divides by each column's variance, and column {constant[0] + 1} "
                "is constant: leave it out"
            )
        return partial(cdist, metric=name, V=vectors.var(axis=0, ddof=1))
    if name == "mahalanobis":
        spread = np.ptp(vectors, axis=0)
        centred = (vectors - vectors.mean(axis=0)) / np.where(spread > 0, spread, 1)
        if np.linalg.matrix_rank(centred.T @ centred) < vectors.shape[1]:
            raise InputError(
                "mahalanobis inverts the covariance, which is singular here: give more vectors, "
                "or leave out the columns that are constant or follow from others"
            )
        return partial(cdist, metric=name, VI=np.linalg.inv(np.atleast_2d(np.cov(vectors.T))))
    if name == "jensenshannon":
        if (vectors < 0).any() or not vectors.any(axis=1).all():
            raise InputError("jensenshannon needs vectors that are not negative, and not all zero")
        # For proportional vectors, SciPy may take the root of a zero that was rounded down.
        return lambda some, others: np.nan_to_num(cdist(some, others, name), posinf=np.inf)
    return partial(cdist, metric=name)
