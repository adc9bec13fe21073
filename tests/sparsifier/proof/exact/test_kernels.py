"""The LP's kernels, against SciPy, enumeration and Python's integers."""

import copy
import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from sparsify_plugin import Instance
from sparsify_plugin.problem.edges import tour_edges, union
from sparsify_plugin.problem.graphs.scored_edges import every_edge
from sparsify_plugin.proof.exact import ELIMINATION
from sparsify_plugin.proof.exact.bounds import NO_BOUND
from sparsify_plugin.proof.exact.costs import whole_costs
from sparsify_plugin.proof.exact.first_edges import first_lp_edges, nearest_edges
from sparsify_plugin.proof.exact.lp import Variables
from sparsify_plugin.proof.exact.relaxation import Relaxation
from sparsify_plugin.proof.exact.simplex import CUT_OFF, SOLVED

from ..cuts.points import hold_for_every_tour
from .lps import cut_rounds, relaxation_of, rows_of, simplex_rows

SEEDS = st.integers(0, 9999)


@given(n=st.integers(6, 45), seed=SEEDS, noise=st.sampled_from([None, 0, 0.01, 1]))
def test_the_simplex_agrees_with_highs_from_any_duals(n, seed, noise):
    relaxation = relaxation_of(n, seed)
    cut_rounds(relaxation)
    if noise is not None:
        duals = relaxation.rough_duals
        relaxation.start_from(duals + noise * np.random.default_rng(seed).normal(size=len(duals)))
    ending, value = relaxation.solve(math.inf, 9999)
    rows, right = rows_of(relaxation)
    costs = relaxation.costs.matrix[tuple(relaxation.lp.ends.T)]
    best = linprog(costs, rows[n:], right[n:], rows[:n], right[:n], (0, 1)).fun
    assert ending == SOLVED and value == pytest.approx(best, abs=0.2)
    assert best - 0.3 < relaxation.bound()[0] / 2**relaxation.shift <= best + 1e-4


def test_edges_that_rest_change_nothing_but_the_work():
    solved, relaxation = relaxation_of(70, 0), relaxation_of(70, 0)
    value = cut_rounds(solved, 20)[1]
    relaxation.add_cuts(solved.cuts, most_slack=math.inf)  # their crossing form has many entries
    assert relaxation.solve(math.inf, 99999) == (SOLVED, pytest.approx(value))
    assert relaxation.lp.rest_beyond[0] > 0.3  # so edges have rested, and turned out to be needed


def test_good_duals_spare_most_pivots_on_the_cuts():
    relaxation = relaxation_of(120, 0)
    cut_rounds(relaxation, 20)
    binding = relaxation.binding_count
    relaxation.start_from(relaxation.rough_duals.copy())
    assert relaxation.solve(math.inf, 9999)[0] == SOLVED and relaxation.binding_count < binding


@given(n=st.integers(6, 45), seed=SEEDS, pivots=st.integers(1, 30))
def test_the_partitioned_basis_agrees_with_a_dense_inverse(n, seed, pivots):
    """After a branch, so that keys and cuts have both come and gone, and it may be infeasible."""
    relaxation = relaxation_of(n, seed)
    cut_rounds(relaxation)
    relaxation.fix(edge := relaxation.basic.min(), int(relaxation.values[edge] < 0.5))
    relaxation.solve(10 * relaxation.costs.upper, pivots)
    lp, m, basic = relaxation.lp, len(relaxation.basic), relaxation.basic
    rows, right = simplex_rows(relaxation)
    rows = np.hstack((rows, np.eye(m)))
    state = Variables(*(each[: len(lp.ends) + m] for each in lp.variables))
    inverse, k = np.linalg.inv(rows[:, basic]), lp.basis.binding_count[0]
    stored, by_cut, by_extra = lp.basis.inverse
    kept = stored[:k, :k] - np.outer(by_cut[:k], by_extra[:k])
    assert np.allclose(kept.T, inverse[n : n + k, n + lp.basis.binding[:k]])
    assert np.allclose(state.weight[basic], (inverse**2).sum(axis=1))
    assert np.allclose(rows @ state.value, right)
    assert np.allclose(state.cost + state.reduced[-m:] @ rows, state.reduced)


def test_a_copy_goes_its_own_way():
    cut_rounds(first := relaxation_of(60, 0), 2)
    second, before = first.copy(), first.snapshot()
    second.separator = copy.copy(first.separator)
    value = cut_rounds(second)[1]
    assert all(map(np.array_equal, before.vectors, first.snapshot().vectors))
    assert np.array_equal(before.inverse, first.snapshot().inverse)
    assert not np.array_equal(first.values, second.values)
    assert cut_rounds(first)[1] == value


@given(seed=SEEDS, noise=st.sampled_from([0, 1, 1e3, 1e30, math.nan]))
def test_a_bound_is_exact_for_any_duals_or_refused(seed, noise):
    relaxation = relaxation_of(25, seed)
    cut_rounds(relaxation)
    floats = relaxation.lp.variables.reduced
    floats += noise * np.random.default_rng(seed).normal(size=len(floats))
    bound, (rows, right) = relaxation.bound()[0], rows_of(relaxation)
    if bound == NO_BOUND:
        assert not noise <= 1
        return
    duals, costs = (
        np.append(relaxation.degree_duals(), relaxation.cut_duals).astype(object),
        relaxation.costs.matrix[tuple(relaxation.lp.ends.T)],
    )
    reduced = costs.astype(object) * 2**relaxation.shift + duals @ rows
    assert min(duals[25:], default=0) >= 0 and reduced.tolist() == relaxation.reduced.tolist()
    assert bound == sum(min(each, 0) for each in reduced) - duals @ right.astype(object)


@given(seed=SEEDS)
def test_pricing_gives_what_the_lp_would(seed):
    every = every_edge(30).edges
    some = union(
        every[np.random.default_rng(seed).random(len(every)) < 0.4], tour_edges(np.arange(30))
    )
    relaxation = relaxation_of(30, seed, some)
    cut_rounds(relaxation)
    inner = relaxation.bound()[0]
    pairs, reduced, count, outside = relaxation.priced(2**61, len(every))
    relaxation.add_edges(pairs)
    assert count == len(every) - len(some) and relaxation.bound()[0] == inner + outside
    assert relaxation.reduced[len(some) :].tolist() == reduced.tolist()


def test_every_cut_holds_for_every_tour():
    halves = 0
    for seed in range(250):
        cut_rounds(relaxation := relaxation_of(9, seed))
        assert hold_for_every_tour(relaxation.cuts, 9)
        halves += np.count_nonzero(np.diff(relaxation.cuts.upper_start))
    assert halves > 5


def test_an_infeasible_lp_is_closed_by_an_exact_bound():
    relaxation = relaxation_of(8, 0)
    relaxation.lower[:3] = 1  # three edges at city 0
    relaxation.upper[-1] = 0
    assert relaxation.solve(2 * relaxation.costs.upper, 999)[0] == CUT_OFF
    assert relaxation.bound()[0] >> relaxation.shift > relaxation.costs.upper


@given(seed=SEEDS, on_map=st.booleans())
def test_the_first_edges_are_each_citys_nearest(seed, on_map):
    random = np.random.default_rng(seed)
    instance = Instance.from_coordinates(random.random((20, 2)))
    lengths = instance.matrix()
    if not on_map:
        fees = 10 * random.random(20)
        lengths += fees + fees[:, None]
        np.fill_diagonal(lengths, 0)
        instance = Instance.from_matrix(lengths.copy())
    np.fill_diagonal(lengths, np.inf)
    if not on_map:
        lengths -= (lengths.min(axis=0) + lengths.min(axis=0)[:, None]) / 2
    near = lengths.argsort(axis=1)[:, : ELIMINATION.nearest]
    expected = union(np.column_stack((np.repeat(np.arange(20), near.shape[1]), near.ravel())))
    edges = nearest_edges(instance)
    assert len(edges) == len(expected) and np.array_equal(union(edges), expected)
    assert np.diff(lengths[tuple(edges.T)]).min() > -1e-9
    place = random.permutation(20).astype(np.int32)
    expected = union(place[edges], tour_edges(np.arange(20)))
    assert np.array_equal(first_lp_edges(edges, place), expected)


def test_a_crowded_table_drops_the_tight_cuts_that_do_not_bind(monkeypatch):
    def idle_cuts():
        """On a line, every set of cities at one end is tight."""
        line = Instance.from_coordinates(np.random.default_rng(0).random((40, 1)))
        edges = every_edge(40).edges
        relaxation = Relaxation(whole_costs(line, np.arange(40), None), edges, edges[:0])
        cut_rounds(relaxation, 99, zero_half=False)
        return relaxation.cut_count - relaxation.lp.basis.binding_count[0]

    assert idle_cuts() > 0
    monkeypatch.setattr(ELIMINATION, "spare_cuts", -30)
    assert idle_cuts() == 0


@pytest.mark.parametrize("scale", [1.0, 1e-300, 1e80])
def test_costs_are_lengths_rounded_down_and_capped(scale):
    lengths = np.random.default_rng(0).random((7, 7)) * scale
    lengths = np.maximum(lengths, lengths.T)
    lengths[0, 3] = lengths[3, 0] = math.inf
    instance = Instance.from_matrix(lengths)
    order = np.random.default_rng(1).permutation(7)
    costs = whole_costs(instance, order, np.arange(7))
    for a, b in permutations(range(7), 2):
        quotient = (float(lengths[order[a], order[b]]) - costs.low) / costs.unit
        assert costs.matrix[a, b] == math.floor(min(quotient, costs.upper))
