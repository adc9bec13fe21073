"""Optimal tours by HiGHS, which shares no code with the elimination."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sparsify_plugin.problem import fixed_among


def optimum(instance):
    """The least length of a closed, symmetric instance: subtours are forbidden as they appear."""
    n, lengths = instance.n, instance.matrix()
    edges = np.argwhere(np.triu(np.isfinite(lengths), 1))
    a, b = edges.T
    cities = np.arange(n)[:, None]
    rows = [LinearConstraint((a == cities) | (b == cities), 2, 2)]
    bounds = Bounds(fixed_among(instance.space, edges), 1)
    while True:
        options = {"mip_rel_gap": 0}
        found = milp(lengths[a, b], integrality=1, bounds=bounds, constraints=rows, options=options)
        used = found.x > 0.5
        count, part = connected_components(coo_array((used[used], edges[used].T), (n, n)), False)
        if count == 1:
            return lengths[a, b][used].sum()
        inside = part == np.arange(count)[:, None]
        rows.append(LinearConstraint(inside[:, a] != inside[:, b], 2, np.inf))
