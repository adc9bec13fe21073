"""The pool and its repairs, against enumeration of all tours and of all sets F."""

from itertools import product

import numpy as np
import pytest

from sparsify_plugin.proof.cuts.pool import Pool
from sparsify_plugin.proof.cuts.repair import repaired
from sparsify_plugin.proof.cuts.store import Cuts, cut_count, joined

from ..bound.tasks import cut_sets, inside_cut
from .points import hold_for_every_tour, point_of, prism, violations


def cut_with(marks):
    """The cut in which the cities have these marks, and F is empty."""
    marks = np.array(marks, np.uint64)
    cities = np.flatnonzero(marks).astype(np.int32)
    runs = np.column_stack((cities, cities + 1))
    return Cuts(np.array([0, len(runs)]), runs, marks[cities], np.zeros(2, np.int64), runs[:0])


def best_violation(cut, point):
    """Over all sets F among the edges in use."""
    a, b = point.ends.T
    subsets = np.array(list(product((0, 1), repeat=len(a))))
    handle, teeth, _ = cut_sets(cut, 0)
    counts = np.isin(a, list(handle)).astype(int) + np.isin(b, list(handle))
    counts += sum(np.isin(a, list(tooth)) & np.isin(b, list(tooth)) for tooth in teeth)
    right = 2 * len(handle) + sum(len(tooth) - 1 for tooth in teeth) + subsets.sum(axis=1)
    return np.where(right % 2, (counts + subsets) // 2 @ point.values - right // 2, -9).max()


def test_a_repaired_cut_holds_and_is_as_good_as_with_the_best_upper_edges():
    """The points are blends of a tour and one that violates a blossom."""
    teethed = 0
    for seed in range(12):
        random = np.random.default_rng(seed)
        values = np.zeros((8, 8))
        ends = np.array([*prism(3)[0][:6], (0, 6), (6, 7), (3, 7), (1, 4), (2, 5)])
        values[tuple(ends.T)] = 0.9 * np.repeat([0.5, 1], [6, 5])
        tour = np.array([0, 6, 7, 3, 4, 1, 2, 5])
        tour[[0, seed % 8]] = tour[[seed % 8, 0]]
        np.add.at(values, tuple(np.sort([tour, np.roll(tour, 1)], axis=0)), 0.1)
        point = point_of(np.argwhere(values), values[values > 0])
        if len(point.ends) > 14:
            continue
        for extra in product((0, 1), repeat=2):
            for cut in cut_with([1, 1, 1, 0, 0, 0, *extra]), cut_with(random.choice(4, 8)):
                found, losses = repaired(cut, point, 0.01)
                violated = violations(found, 8, point.ends, point.values)
                assert hold_for_every_tour(found, 8)
                assert violated == pytest.approx((1 - losses) / 2)
                if cut.marks.max() == 1 and (best := best_violation(cut, point)) > 0.011:
                    assert violated[0] >= best - 1e-9
                    teethed += 1
    assert teethed > 5


def test_tightening_takes_a_city_into_the_handle():
    """City 10 takes its values from three edges of a prism, and most of them in the first ring."""
    ends, values = prism(5)
    values[[0, 2, 5]] -= [0.35, 0.35, 0.3]
    ends = np.concatenate((ends, [(a, 10) for a in (0, 1, 2, 3, 5, 6)]))
    point = point_of(ends, np.append(values, [0.35] * 4 + [0.3] * 2))
    found, _ = repaired(cut_with([1] * 5 + [0] * 6), point, 0.01)
    assert cut_sets(found, 0)[0] == {0, 1, 2, 3, 4, 10}
    assert violations(found, 11, point.ends, point.values) == pytest.approx([0.2])


def test_the_pool_keeps_each_cut_once_and_forgets_the_oldest():
    point, pool = point_of(*prism(3)), Pool(room=2)
    upper, lower = cut_with([1, 1, 1, 0, 0, 0]), cut_with([0, 0, 0, 1, 1, 1])
    idle = cut_with([6, 6, 0, 0, 0, 0])

    def handles():
        cuts = pool.violated(point, 0.01, most=9)
        return [min(cut_sets(cuts, c)[0]) for c in range(cut_count(cuts))]

    pool.keep(joined([upper, lower]), np.array([1, 2]))
    pool.keep(upper, np.array([1]))
    assert handles() == [3, 0]
    pool.keep(idle, np.array([3]))
    assert handles() == [0]
    assert inside_cut(pool.violated(point, 0.01, most=1), 0, 6)[1] == 4
