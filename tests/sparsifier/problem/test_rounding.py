"""The parts of the account of rounding. Whole solves are in test_exact_claims.py."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import SolverWarning, solve
from sparsify_plugin import Instance
from sparsify_plugin.problem import difference_above
from sparsify_plugin.problem.magnitudes import MOST_MULTIPLE, magnitudes
from sparsify_plugin.problem.numbers import exact_sum

from ...support import points, random_matrix

FLOATS = st.floats(-1e30, 1e30)


def nearly_symmetric(n, noise):
    matrix = Instance.from_coordinates(1000 * points(n)).matrix()
    return matrix * (1 + noise * np.triu(np.ones((n, n))))


@given(FLOATS, FLOATS)
def test_a_sum_and_its_rest_are_exact(a, b):
    assert sum(map(Fraction, exact_sum(a, b))) == Fraction(a) + Fraction(b)


@given(FLOATS | st.integers(-(2**99), 2**99), FLOATS | st.integers(-(2**99), 2**99))
def test_a_difference_is_never_rounded_down(a, b):
    assert difference_above(a, b) >= Fraction(a) - Fraction(b)


@given(st.lists(st.sampled_from([0, 0, 10**4, 2 * 10**4, 10**9]), min_size=1), st.integers(0, 999))
def test_the_unit_is_the_first_length_above_the_highest_gap(huge, seed):
    lengths = huge + np.random.default_rng(seed).integers(-3, 10 + seed, len(huge)).astype(float)
    sizes, unit = np.sort(np.abs(lengths[lengths != 0])), 0.0
    exponents = np.frexp(sizes)[1]
    for size, step in zip(sizes, np.diff(exponents, prepend=-99), strict=True):
        unit = size if step > math.log2(4 * 5) else unit
    if unit:
        rest = np.abs(lengths - unit * np.rint(lengths / unit)).max()
        unit *= 0 < 4 * 5 * rest < unit or (not rest and unit >= 2**30)
        unit *= sizes[-1] <= MOST_MULTIPLE * unit
    assert magnitudes(np.append(lengths, 1e12), 5, missing=1e12) == (sizes.max(initial=0), unit)


def test_exact_input_has_no_tolerance_and_a_stand_in_adds_none():
    matrix = random_matrix(9)
    matrix[0, 1] = matrix[1, 0] = 2**63
    edges = np.argwhere(np.triu(matrix))
    for source in (matrix, Instance.from_edges(edges, matrix[tuple(edges.T)])):
        for task in ({}, {"revisit": True}, {"visit": range(6)}):
            found = solve(source, **task)
            assert (found.tolerance, found.lower_bound) == (0, found.length)


def test_lost_digits_are_reported():
    matrix = (random_matrix(6).astype(int).astype(object) + 2**60).tolist()
    with pytest.warns(SolverWarning, match="lose their last digits"):
        assert solve(matrix, revisit=True).tolerance > 0


def test_differences_that_could_decide_the_tour_are_not_averaged():
    assert not Instance.from_matrix(nearly_symmetric(9, 1e-7)).directed
    assert Instance.from_matrix(1e9 + 0.5 + 100 * points(9, dimensions=9)).directed


def test_a_certificate_covers_averaging_or_is_refused_with_a_remedy(tmp_path):
    solve(nearly_symmetric(9, 1e-8), "builtin", certificate=tmp_path / "slight")
    with pytest.warns(SolverWarning, match=r'No certificate.*symmetrize="mean"'):
        solve(nearly_symmetric(9, 9e-7), "builtin", certificate=tmp_path / "strong")
    solve(nearly_symmetric(9, 9e-7), "builtin", certificate=tmp_path / "mean", symmetrize="mean")
    assert {path.name for path in tmp_path.iterdir()} == {"slight", "mean"}


def test_a_pickle_keeps_the_rounding_and_an_older_one_gets_it():
    instance = Instance.from_matrix(nearly_symmetric(9, 9e-7))
    assert pickle.loads(pickle.dumps(instance)).rounding == instance.rounding
    older, state = Instance.__new__(Instance), instance.__getstate__()
    del state["rounding"]
    state["asymmetry"] = 0.001  # what release 0.4.0 stored in its place
    older.__setstate__(state)
    assert older.rounding.at(1000) >= instance.rounding.at(1000) > 0
