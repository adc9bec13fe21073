"""The LP's kernels, against SciPy, enumeration and Python's integers."""

import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from evaluation.families import generate
from sparsify_plugin import Instance
from sparsify_plugin.problem.edges import locate, tour_edges, union
from sparsify_plugin.problem.graphs.scored_edges import every_edge
from sparsify_plugin.proof.exact import ELIMINATION
from sparsify_plugin.proof.exact.bounds import NO_BOUND
from sparsify_plugin.proof.exact.costs import whole_costs
from sparsify_plugin.proof.exact.first_edges import nearest_edges, with_tour
from sparsify_plugin.proof.exact.lp import Variables
from sparsify_plugin.proof.exact.relaxation import Relaxation
from sparsify_plugin.proof.exact.simplex import CUT_OFF, SOLVED

SEEDS = st.integers(0, 9999)


def relaxation_of(n, seed, edges=None):
    instance = generate(["uniform", "nonmetric", "lattice", "hamming"][seed % 4], n, seed)
    edges = every_edge(n).edges if edges is None else edges
    return Relaxation(whole_costs(instance, None), edges, edges[:0])


def cut_rounds(relaxation, rounds=6):
    for _ in range(rounds):
        relaxation.solve(math.inf, 9999)
        relaxation.drop_slack_cuts()
        subtours = relaxation.subtours(0.2)
        if not relaxation.add_subtours(subtours):
            relaxation.add_zero_half(subtours)
    return relaxation.solve(math.inf, 9999)


def rows_of(relaxation):
    n, count = relaxation.n, relaxation.cut_count
    degrees = (relaxation.lp.ends[:, :, None] == np.arange(n)).any(axis=1).T
    rows = np.vstack((degrees, *map(relaxation.coefficients, range(count)))).astype(int)
    return rows, np.append(np.full(n, 2), relaxation.lp.cuts.right[:count])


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
    relaxation.fix(edge := relaxation.basic.min(), int(relaxation.values[edge] < 0.5))
    relaxation.solve(10 * relaxation.costs.upper, pivots)
    lp, m, basic = relaxation.lp, len(relaxation.basic), relaxation.basic
    rows, right = (each.astype(float) for each in rows_of(relaxation))
    for each in (rows, right):
        each[n:] -= lp.cuts.inner[: m - n] / 2 @ each[:n]
    rows = np.hstack((rows, np.eye(m)))
    state = Variables(*(each[: len(lp.ends) + m] for each in lp.variables))
    inverse, k = np.linalg.inv(rows[:, basic]), lp.basis.binding_count[0]
    assert np.allclose(lp.basis.inverse[:k, :k], inverse[n : n + k, n + lp.basis.binding[:k]])
    assert np.allclose(state.weight[basic], (inverse**2).sum(axis=1))
    assert np.allclose(rows @ state.value, right)
    assert np.allclose(state.cost + state.reduced[-m:] @ rows, state.reduced)


def test_a_copy_goes_its_own_way():
    cut_rounds(first := relaxation_of(60, 0), 2)
    second, before = first.copy(), first.snapshot()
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
    pairs, reduced, count, outside = relaxation.priced(2**61, len(every))
    relaxation.add_edges(pairs)
    assert count == len(every) - len(some) and relaxation.bound()[0] == inner + outside
    assert relaxation.reduced[len(some) :].tolist() == reduced.tolist()


def test_every_cut_holds_for_every_tour():
    tours = np.array([(0, *rest) for rest in permutations(range(1, 9)) if rest[0] < rest[-1]])
    used = np.stack([locate(every_edge(9).edges, tours[:, [i - 1, i]]) for i in range(9)], axis=1)
    halves = 0
    for seed in range(400):
        cut_rounds(relaxation := relaxation_of(9, seed))
        rows, right = rows_of(relaxation)
        assert (rows[9:, used].sum(axis=2) <= right[9:, None]).all()
        halves += np.count_nonzero(~relaxation.lp.cuts.is_subtour[: relaxation.cut_count])
    assert halves > 10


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
    tour = random.permutation(20)
    assert np.array_equal(with_tour(edges, tour), union(edges, tour_edges(tour)))


def test_a_crowded_table_drops_the_tight_cuts_that_do_not_bind(monkeypatch):
    def idle_cuts():
        """On a line, every set of cities at one end is tight."""
        line = Instance.from_coordinates(np.random.default_rng(0).random((40, 1)))
        edges = every_edge(40).edges
        relaxation = Relaxation(whole_costs(line, None), edges, edges[:0])
        relaxation.solve(math.inf, 9999)
        while relaxation.add_subtours(relaxation.subtours(-1e-5)):
            relaxation.solve(math.inf, 9999)
        relaxation.drop_slack_cuts()
        return relaxation.cut_count - relaxation.lp.basis.binding_count[0]

    assert idle_cuts() > 0
    monkeypatch.setattr(ELIMINATION, "spare_cuts", -10)
    assert idle_cuts() == 0


@pytest.mark.parametrize("scale", [1.0, 1e-300, 1e80])
def test_costs_are_lengths_rounded_down_and_capped(scale):
    lengths = np.random.default_rng(0).random((7, 7)) * scale
    lengths = np.maximum(lengths, lengths.T)
    lengths[0, 3] = lengths[3, 0] = math.inf
    instance = Instance.from_matrix(lengths)
    costs = whole_costs(instance, np.arange(7))
    for a, b in permutations(range(7), 2):
        quotient = (float(lengths[a, b]) - costs.low) / costs.unit
        assert costs.matrix[a, b] == math.floor(min(quotient, costs.upper))
