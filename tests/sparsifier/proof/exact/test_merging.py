"""Tour merging, against dynamic programming on the union of the tours."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import solve
from evaluation.families import generate
from sparsify_plugin._runtime.workers import Workers
from sparsify_plugin.problem import tour_edges, union
from sparsify_plugin.problem.constraints import Constraints, constrained
from sparsify_plugin.problem.reduction import reduce_task
from sparsify_plugin.proof.exact import ELIMINATION, merge_tours
from sparsify_plugin.search import Search, exact_tour, greedy_tour
from sparsify_plugin.search.eax.restarts import Restarts
from sparsify_plugin.search.parameters import POPULATION

TASKS = [{}, {"start": 0, "end": 1}, {"fixed_edges": [(0, 1), (1, 2), (4, 5)]}]


@given(
    family=st.sampled_from(["uniform", "nonmetric", "oneway"]),
    task=st.sampled_from(TASKS),
    seed=st.integers(0, 999),
)
def test_it_finds_the_best_tour_of_the_union(family, task, seed):
    reduction = reduce_task(constrained(generate(family, 12, seed), Constraints(**task)))
    random, reduced = np.random.default_rng(seed), reduction.reduced
    roads = np.argwhere(np.triu(np.isfinite(reduced.matrix()), 1))
    first = tour_edges(greedy_tour(reduced.space, random.permutation(roads)))
    tours = [
        greedy_tour(reduced.space, np.concatenate((kept, random.permutation(roads))))
        for kept in (first[random.random(len(first)) < 0.7] for _ in range(3))
    ]
    search = Search(reduced, 0, Workers(1), measure=reduction.measure)
    search.offer(min(tours, key=reduced.tour_length))
    merge_tours(search, [[tour] for tour in tours])
    edges = reduction.edges_out(union(*map(tour_edges, tours)))[0]
    best = reduction.original.tour_length(exact_tour(reduction.original, edges))
    assert search.best.value == pytest.approx(best, rel=1e-12)


def test_the_default_call_merges_populations_that_disagree(monkeypatch):
    monkeypatch.setattr(POPULATION, "sizes", ((0, 16), (9999, 16)))
    monkeypatch.setattr(Restarts, "_mutate_while_it_pays", lambda _: False)
    instances = [generate("clustered", 1500, seed) for seed in range(8)]
    merged = [solve(instance, "builtin") for instance in instances]
    monkeypatch.setattr(ELIMINATION, "merged_tours", ())
    gains = [
        solve(instance, "builtin").length - solution.length
        for instance, solution in zip(instances, merged, strict=True)
    ]
    assert min(gains) >= 0 and max(gains) > 0
    for solution in merged:
        assert (solution.status, solution.lower_bound) == ("heuristic", None)
        assert solution.graph.holds(solution.tour)
