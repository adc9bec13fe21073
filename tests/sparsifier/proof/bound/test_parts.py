"""Each kernel of the bound, against a naive version."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from evaluation.families import generate
from sparsify_plugin import Instance
from sparsify_plugin._runtime import Workers
from sparsify_plugin.problem import fixed_among, open_among, tour_edges, union
from sparsify_plugin.proof.bound import BOUND
from sparsify_plugin.proof.bound.coarsening import coarse_subtours
from sparsify_plugin.proof.bound.duals import proved_duals
from sparsify_plugin.proof.bound.large_subtours import component_subtours, interval_subtours, moats
from sparsify_plugin.proof.bound.pricing import (
    NO_LIMIT,
    edge_prices,
    find_lowest,
    lowest_below,
    prices_of,
)
from sparsify_plugin.proof.cuts.rows import Point
from sparsify_plugin.proof.cuts.store import cut_count, inside_form, subtours_along
from sparsify_plugin.proof.cuts.subtours import Subtours
from sparsify_plugin.proof.cuts.teeth import with_known_teeth
from sparsify_plugin.proof.cuts.windows import draw_windows, grouped, window_on

from .tasks import KINDS, after_rounds, cut_sets, inside_cut, task_of


def dense_rows(lp):
    matrix = np.zeros((len(lp.rows.right), len(lp.ends)))
    owners = np.repeat(np.arange(len(matrix)), np.diff(lp.rows.start))
    matrix[owners, lp.rows.edge] = lp.rows.value
    return matrix


def subtour_sets(cuts):
    return [cut_sets(cuts, c)[1][0] for c in range(cut_count(cuts))]


@pytest.fixture
def lp(monkeypatch):
    """An LP with cuts of all kinds, from several windows."""
    monkeypatch.setattr("sparsify_plugin.proof.cuts.local.WINDOW", 60)
    lp = after_rounds(generate("mixed", 200), 6)[1].lp
    has_teeth = inside_form(lp.cuts, lp.n).teeth > 0
    assert (has_teeth & (np.diff(lp.cuts.upper_start) > 0)).any()
    return lp


def test_a_row_is_its_inside_form_less_degree_equations(lp):
    rows, form, (a, b) = dense_rows(lp)[lp.n :], inside_form(lp.cuts, lp.n), lp.ends.T
    for c in range(cut_count(lp.cuts)):
        coefficients, right = inside_cut(lp.cuts, c, lp.n)
        handle, teeth, _ = cut_sets(lp.cuts, c)
        share = np.array([(v in handle) + sum(v in t for t in teeth) / 2 for v in range(lp.n)])
        assert form.right[c] == right
        assert np.array_equal(rows[c], share[a] + share[b] - 2 * coefficients[a, b])
        assert lp.rows.right[lp.n + c] == 2 * share.sum() - 2 * right


def test_every_cut_holds_for_the_tour(lp):
    on_tour = np.isin(np.diff(lp.ends).ravel(), (1, lp.n - 1))
    assert on_tour.sum() == lp.n
    assert (dense_rows(lp)[:, on_tour].sum(axis=1) >= lp.rows.right).all()


def test_a_tooth_of_all_cities_gets_no_subtour_constraint():
    cuts = subtours_along(np.arange(8), np.array([[0, 3]]))
    cuts.runs[0] = 0, 8
    assert inside_form(cuts, 8).right.tolist() == [8]


def test_the_steps_reach_the_optimum_of_the_lp(lp):
    rows, n = dense_rows(lp), lp.n
    best = linprog(lp.lengths, -rows[n:], -lp.rows.right[n:], rows[:n], lp.rows.right[:n], (0, 1))
    for _ in range(150):
        lp.improve(Workers(1))
    duals = lp.duals * lp.unit
    value = duals @ lp.rows.right + np.minimum(lp.lengths - duals @ rows, 0).sum()
    assert value == pytest.approx(best.fun, rel=2e-4)
    assert lp.values @ lp.lengths == pytest.approx(best.fun, rel=2e-4)


def usable_pairs(lp):
    """All pairs that a tour can use, and their lengths."""
    pairs = np.column_stack(np.triu_indices(lp.n, 1)).astype(np.int32)
    cities = lp.boxes.city[pairs]
    lengths = Instance("", "", lp.space, missing_length=lp.space.missing).lengths(cities)
    usable = (fixed_among(lp.space, cities) | open_among(lp.space, cities)) & (lengths < math.inf)
    return pairs[usable], lengths[usable]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_the_tree_finds_the_lowest_reduced_costs_under_any_duals(kind, seed):
    random = np.random.default_rng([seed, KINDS.index(kind)])
    lp = after_rounds(task_of(kind, 70, int(random.integers(500)) * 2 + seed), 2)[1].lp
    scale = 2.0 ** (20 - math.frexp(lp.unit)[1])
    duals = 4 * random.integers(0, 2**18, cut_count(lp.cuts))
    prices = prices_of(lp.boxes, scale, random.integers(-(2**20), 2**20, lp.n), lp.cuts, duals)
    pairs, lengths = usable_pairs(lp)
    expected = np.floor(lengths * scale).astype(np.int64) - prices.potential[pairs].sum(axis=1)
    for c, dual in enumerate(duals):
        expected += dual * inside_cut(lp.cuts, c, lp.n, with_upper=False)[0][tuple(pairs.T)]
    assert np.array_equal(edge_prices(prices, pairs, lengths, Workers(1)), expected)

    lowest = lowest_below(NO_LIMIT, lp.n, 2, lp.around, both_ways=False)
    find_lowest(lp.space, lp.boxes, prices, lowest, (0, lp.n))
    outside = ~np.isin(pairs @ [lp.n, 1], lp.ends @ [lp.n, 1])
    for a in range(lp.n):
        own = sorted([*expected[outside & (pairs[:, 0] == a)], NO_LIMIT, NO_LIMIT])
        assert lowest.cost[a].tolist() == own[:2]


@pytest.mark.parametrize("noise", [0, 0.3, 1e6, 1e200])
def test_wild_duals_prove_no_more_than_a_sum_over_all_pairs(lp, noise):
    rough = lp.duals + noise * np.random.default_rng(1).normal(size=len(lp.duals))
    solution = proved_duals(lp, rough, Workers(1))[0]
    pairs, lengths = usable_pairs(lp)
    costs = np.array([math.floor(Fraction(x) * Fraction(solution.scale)) for x in lengths], object)
    potentials = solution.potentials.astype(object)
    reduced, total = costs - potentials[pairs].sum(axis=1), 2 * potentials.sum()
    for c, dual in enumerate(solution.duals.tolist()):
        coefficients, right = inside_cut(solution.cuts, c, lp.n)
        touched = np.flatnonzero(coefficients[tuple(pairs.T)])
        reduced[touched] += dual * coefficients[tuple(pairs[touched].T)].astype(object)
        total -= dual * right
    total += reduced[reduced < 0].sum()
    assert solution.total <= total
    if not noise:
        assert solution.total > 0.99 * total


def test_windows_hold_each_city_once(lp):
    window_of = draw_windows(lp.around, 60, 5)
    windows = grouped(window_of, window_of.max() + 1)
    assert sorted(np.concatenate(windows)) == list(range(lp.n))
    assert all(len(each) <= 60 and (np.diff(each) > 0).all() for each in windows)


def test_known_teeth_are_the_tight_sets_within_a_window(lp):
    cities, ends = np.arange(40, 150, dtype=np.int32), lp.ends
    window = window_on(Point(ends, lp.values, lp.around), cities)
    own = np.arange(cut_count(lp.cuts))
    expected = {}
    for tooth in (tooth for c in own for tooth in cut_sets(lp.cuts, c)[1]):
        slack = lp.values[np.isin(ends, list(tooth)).sum(axis=1) == 1].sum() / 2 - 1
        if tooth <= set(cities) and 2 < len(tooth) < 109 and slack < 0.07:
            expected[frozenset(tooth)] = pytest.approx(slack)
    sets, slacks = with_known_teeth(
        Subtours(np.empty((0, 111), bool), np.empty(0)), lp.cuts, own, window, 0.07
    )
    assert len(expected) > 5
    assert {frozenset(cities[s[:-1]]): x for s, x in zip(sets, slacks, strict=True)} == expected


def test_a_subtour_is_stored_by_its_smaller_side():
    order = np.random.default_rng(0).permutation(300)
    cuts = subtours_along(order, np.array([[10, 140], [20, 290]]))
    assert subtour_sets(cuts) == [set(order[10:140]), {*order[:20], *order[290:]}]


def cycles(*borders):
    return union(*(tour_edges(np.arange(first, stop)) for first, stop in borders))


def test_components():
    found = subtour_sets(component_subtours(20, cycles((0, 5), (5, 12), (12, 20))))
    assert found == [set(range(5)), set(range(5, 12)), set(range(12, 20))]


def test_the_interval_that_too_little_leaves():
    ends = np.concatenate((cycles((40, 90)), tour_edges(np.r_[0:40, 90:200]).astype(np.int32)))
    found = subtour_sets(interval_subtours(np.arange(200), ends, np.ones(200)))
    assert found == [set(range(40, 90))]


def test_coarsening_finds_a_violated_set_in_any_numbering():
    """Two cycles each give half an edge to the other, so that 1 leaves them."""
    ends = np.concatenate((cycles((0, 50), (50, 200)), [(0, 50), (1, 51)]))
    halved = np.isin(ends @ [200, 1], [1, 50 * 200 + 51, 50, 251])
    name = np.random.default_rng(0).permutation(200).astype(np.int32)
    found = subtour_sets(coarse_subtours(200, name[ends], np.where(halved, 0.5, 1.0)))
    assert set(name[:50]) in found
    for cities in found:
        crossing = np.isin(name[ends], list(cities)).sum(axis=1) == 1
        assert crossing.sum() - (crossing & halved).sum() / 2 < BOUND.large_below


def test_moats_surround_far_clusters():
    places = np.r_[0:5, 104:110, 409:421].astype(float)
    ends = np.column_stack((np.arange(22), np.arange(1, 23))).astype(np.int32)
    cuts, widths = moats(23, ends, np.diff(places))
    assert subtour_sets(cuts)[:3] == [set(range(5)), set(range(5, 11)), set(range(11))]
    assert widths.tolist() == [49.5, 49.5, 100, 149.5]
