"""`Graph.arcs`."""

import numpy as np
import pytest

from evaluation.families import generate
from sparsify_plugin import sparsify

from ..support import pairs


@pytest.mark.parametrize("kind", ["duplicates", "oneway"])
def test_arcs_are_the_ways_that_a_tour_may_go(kind):
    instance = generate(kind, 40)
    graph = sparsify(instance)
    tails, heads, lengths = graph.arcs()
    ways = pairs(graph) if graph.directed else pairs(graph) | {(v, u) for u, v in pairs(graph)}
    assert list(zip(tails.tolist(), heads.tolist(), strict=True)) == sorted(ways)
    assert np.array_equal(lengths, instance.matrix()[tails, heads])
