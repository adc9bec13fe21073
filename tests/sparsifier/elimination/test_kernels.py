"""The LP's kernels, against SciPy, enumeration and Python's integers."""

import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from evaluation.families import generate
from sparsify_plugin.elimination.bounds import NO_BOUND
from sparsify_plugin.elimination.costs import whole_costs
from sparsify_plugin.elimination.lp import (
    BINDING,
    COST,
    CUT,
    IS_SUBTOUR,
    LOWER,
    REDUCED,
    RIGHT,
    UPPER,
    VALUE,
    WEIGHT,
)
from sparsify_plugin.elimination.relaxation import Relaxation
from sparsify_plugin.elimination.rows import drop_slack_cuts
from sparsify_plugin.elimination.simplex import CUT_OFF, SOLVED
from sparsify_plugin.problem.edges import locate, tour_edges, union
from sparsify_plugin.problem.graphs.scored_edges import every_edge

SEEDS = st.integers(0, 9999)


def relaxation_of(n, seed, edges=None):
    instance = generate(["uniform", "nonmetric", "lattice", "hamming"][seed % 4], n, seed)
    edges = every_edge(n).edges if edges is None else edges
    return Relaxation(whole_costs(instance, None), edges, edges[:0])


def cut_rounds(relaxation, rounds=6):
    for _ in range(rounds):
        relaxation.solve(math.inf, 9999)
        drop_slack_cuts(relaxation.lp, relaxation.cuts)
        sets, slacks = relaxation.subtours(0.2)
        if not relaxation.add_subtours(sets[slacks < -1e-5]):
            relaxation.add_zero_half(sets, slacks)
    return relaxation.solve(math.inf, 9999)


def rows_of(relaxation):
    n, count = relaxation.n, relaxation.rows - relaxation.n
    degrees = (relaxation.lp.ends[:, :, None] == np.arange(n)).any(axis=1).T
    rows = np.vstack((degrees, relaxation.lp.coefficients[:count])).astype(int)
    return rows, np.append(np.full(n, 2), relaxation.cuts.about[:count, RIGHT])


@given(n=st.integers(6, 45), seed=SEEDS, forget=st.booleans())
def test_the_simplex_agrees_with_highs(n, seed, forget):
    relaxation = relaxation_of(n, seed)
    cut_rounds(relaxation)
    if forget:
        relaxation.forget_basis()
    ending, value = relaxation.solve(math.inf, 9999)
    rows, right = rows_of(relaxation)
    costs = relaxation.costs.matrix[tuple(relaxation.lp.ends.T)]
    best = linprog(costs, rows[n:], right[n:], rows[:n], right[:n], (0, 1)).fun
    assert ending == SOLVED and value == pytest.approx(best, abs=0.2)
    assert best - 0.3 < relaxation.bound()[0] / 2**relaxation.shift <= best + 1e-4


@given(n=st.integers(6, 45), seed=SEEDS, pivots=st.integers(1, 30))
def test_the_partitioned_basis_agrees_with_a_dense_inverse(n, seed, pivots):
    """After a branch, so that keys and cuts have both come and gone, and it may be infeasible."""
    relaxation = relaxation_of(n, seed)
    cut_rounds(relaxation)
    relaxation.fix(edge := relaxation.basic.min(), int(relaxation.of_edges(VALUE)[edge] < 0.5))
    relaxation.solve(10 * relaxation.costs.upper, pivots)
    lp, m, basic = relaxation.lp, relaxation.rows, relaxation.basic
    rows, right = (each.astype(float) for each in rows_of(relaxation))
    for each in (rows, right):
        each[n:] -= lp.inner[: m - n] / 2 @ each[:n]
    rows, state = np.hstack((rows, np.eye(m))), lp.state[:, : len(lp.ends) + m]
    inverse, k = np.linalg.inv(rows[:, basic]), lp.counts[BINDING]
    assert np.allclose(lp.inverse[:k, :k], inverse[n : n + k, n + lp.basis[CUT, :k]])
    assert np.allclose(state[WEIGHT, basic], (inverse**2).sum(axis=1))
    assert np.allclose(rows @ state[VALUE], right)
    assert np.allclose(state[COST] + state[REDUCED, -m:] @ rows, state[REDUCED])


def test_a_copy_goes_its_own_way():
    cut_rounds(first := relaxation_of(60, 0), 2)
    second, before = first.copy(), first.snapshot()
    value = cut_rounds(second)[1]
    assert all(map(np.array_equal, before, first.snapshot())) and first.rows != second.rows
    assert cut_rounds(first)[1] == value


@given(seed=SEEDS, noise=st.sampled_from([0, 1, 1e3, 1e30, math.nan]))
def test_a_bound_is_exact_for_any_duals_or_refused(seed, noise):
    relaxation = relaxation_of(25, seed)
    cut_rounds(relaxation)
    relaxation.lp.state[REDUCED] += noise * np.random.default_rng(seed).normal(
        size=relaxation.lp.state.shape[1]
    )
    bound, (rows, right) = relaxation.bound()[0], rows_of(relaxation)
    if bound == NO_BOUND:
        assert not noise <= 1
        return
    duals, costs = (
        relaxation.duals.astype(object),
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
    found, count, outside = relaxation.priced(2**61, len(every))
    relaxation.change_edges(np.arange(len(some)), found[:, :2])
    assert count == len(every) - len(some) and relaxation.bound()[0] == inner + outside
    assert relaxation.reduced[len(some) :].tolist() == found[:, 2].tolist()


@given(seed=SEEDS)
def test_a_violated_subtour_is_found_if_there_is_one(seed):
    relaxation = relaxation_of(12, seed)
    cut_rounds(relaxation, seed % 3)
    values, (a, b) = relaxation.of_edges(VALUE), relaxation.lp.ends.T
    every = (np.arange(1, 2**11)[:, None] >> np.arange(12)) & 1 > 0

    def slack(sets):
        return sets.sum(axis=1) - 1 - (sets[:, a] & sets[:, b]) @ values

    sets, slacks = relaxation.subtours(0.3)
    assert np.allclose(slack(sets), slacks)
    assert (slack(every).min() < -1e-4) == (slacks.min(initial=0) < -1e-4)


def test_every_cut_holds_for_every_tour():
    tours = np.array([(0, *rest) for rest in permutations(range(1, 9)) if rest[0] < rest[-1]])
    used = np.stack([locate(every_edge(9).edges, tours[:, [i - 1, i]]) for i in range(9)], axis=1)
    halves = 0
    for seed in range(400):
        cut_rounds(relaxation := relaxation_of(9, seed))
        rows, right = rows_of(relaxation)
        assert (rows[9:, used].sum(axis=2) <= right[9:, None]).all()
        halves += (relaxation.cuts.about[: len(rows) - 9, IS_SUBTOUR] == 0).sum()
    assert halves > 10


def test_an_infeasible_lp_is_closed_by_an_exact_bound():
    relaxation = relaxation_of(8, 0)
    relaxation.of_edges(LOWER)[:3] = 1  # three edges at city 0
    relaxation.of_edges(UPPER)[-1] = 0
    assert relaxation.solve(2 * relaxation.costs.upper, 999)[0] == CUT_OFF
    assert relaxation.bound()[0] >> relaxation.shift > relaxation.costs.upper
