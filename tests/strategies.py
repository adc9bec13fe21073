"""Valid instances of every kind, for hypothesis."""

import numpy as np
from hypothesis import strategies as st

from sparsify_plugin import Instance


@st.composite
def instances(draw, most):
    n = draw(st.integers(1, most))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    kind = draw(st.sampled_from(["floats", "grid", "line", "sphere", "matrix", "signed"]))
    scale = draw(st.sampled_from([1e-9, 1.0, 1e9]))
    if kind == "floats":
        return Instance.from_coordinates(random.random((n, draw(st.integers(2, 3)))) * scale)
    if kind == "grid":
        metric = draw(st.sampled_from(["EUC_2D", "MAN_2D", "MAX_2D", "ATT", "euclidean"]))
        return Instance.from_coordinates(
            random.integers(0, draw(st.integers(1, 6)), (n, 2)) * 50, metric
        )
    if kind == "line":
        return Instance.from_coordinates(np.outer(random.integers(0, 50, n), [3, 4]) * scale)
    if kind == "sphere":
        return Instance.from_coordinates(random.uniform(-90, 90, (n, 2)) * [1, 2], "haversine")
    upper = np.triu(random.integers(-50 * (kind == "signed"), draw(st.integers(1, 99)), (n, n)), 1)
    return Instance.from_matrix((upper + upper.T) * scale, no_road=np.inf)
