"""Large matrices are read where they are, with the results that a copy would give."""

import tracemalloc

import numpy as np
import pytest

from adapters import solve
from evaluation.families import generate
from sparsify_plugin import Instance, lower_bound
from sparsify_plugin._runtime import Workers
from sparsify_plugin.problem import all_roads, nodes, reduce_task, road_count
from sparsify_plugin.problem.borrowing import borrowed_instance
from sparsify_plugin.problem.distances import ELEMENTS, SPLIT, TABLE
from sparsify_plugin.problem.matrices import is_symmetric
from sparsify_plugin.search.candidates import neighbourhood
from sparsify_plugin.search.candidates.scan import nearest_arcs

from ...support import uniform


def matrix_of(n, one_way=False, element=np.int64):
    uphill = np.random.default_rng(0).uniform(1, 1.3, (n, n)) if one_way else 1
    return np.ceil(uniform(n).matrix() * uphill).astype(element)


@pytest.fixture
def in_place(monkeypatch):
    """Matrices of any size count as large."""
    monkeypatch.setattr("sparsify_plugin.solving.request.affords_all_pairs", lambda *_: False)
    monkeypatch.setattr(nodes, "WRITTEN_OUT_UP_TO", 0)


@pytest.mark.parametrize("element", ELEMENTS, ids=str)
def test_a_table_has_the_lengths_and_the_candidates_of_its_copy(element):
    matrix = matrix_of(41, element=element)
    table, copy = borrowed_instance(matrix, Workers(2)), Instance.from_matrix(matrix)
    assert table.space.kind == TABLE and np.shares_memory(table.space.table, matrix)
    assert (table.integral, table.fingerprint) == (True, copy.fingerprint)
    assert np.array_equal(table.lengths(all_roads(copy)), copy.lengths(all_roads(table)))
    one, other = (neighbourhood(each.space, Workers(1)).edges for each in (table, copy))
    assert np.array_equal(one, other)


@pytest.mark.parametrize("entry", [0, -1, np.nan, np.inf, 1e18, "diagonal", "noise"])
def test_a_matrix_that_needs_a_closer_look_is_not_borrowed(entry):
    matrix = matrix_of(40, element=float)
    if entry == "diagonal":
        matrix[7, 7] = 1
    elif entry == "noise":
        matrix[0, 7] *= 1 + 1e-9
    else:
        matrix[30, 7] = matrix[7, 30] = entry
    assert borrowed_instance(matrix, Workers(1)) is None


@pytest.mark.parametrize("cell", [(0, 1), (399, 5), (191, 192), (398, 399)])
def test_one_unlike_pair_is_found_in_any_tile(cell):
    matrix = matrix_of(400)
    assert is_symmetric(matrix, Workers(2))
    matrix[cell] += 1
    assert not is_symmetric(matrix) and not is_symmetric(matrix, Workers(2))


@pytest.mark.parametrize("missing_share", [0, 0.3])
def test_a_split_space_has_the_lengths_of_the_matrix_of_nodes(monkeypatch, missing_share):
    matrix = matrix_of(30, one_way=True, element=float)
    matrix[np.random.default_rng(1).random((30, 30)) < missing_share] = np.inf
    task = Instance.from_matrix(matrix)
    written = reduce_task(task)
    monkeypatch.setattr(nodes, "WRITTEN_OUT_UP_TO", 0)
    split = reduce_task(task).reduced
    assert split.space.kind == SPLIT and split.matrix().min() == 0
    assert np.array_equal(split.matrix(), written.reduced.matrix())
    assert road_count(split) == road_count(written.reduced) == road_count(task) + 30
    arcs = split.matrix()[:30, 30:]
    assert np.array_equal(np.isinf(arcs), np.isinf(task.matrix()))

    np.fill_diagonal(arcs, np.inf)
    lengths, nearest = split.matrix(), nearest_arcs(split.space, 30, 4, Workers(1))
    expected = np.sort(np.concatenate((arcs, arcs.T)))[:, :4]
    assert np.array_equal(np.take_along_axis(lengths, nearest, axis=1), expected)


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize(
    "task",
    [
        {},
        {"start": 3, "end": 9},
        {"fixed_edges": [(1, 2)]},
        {"revisit": True},
        {"visit": range(20)},
    ],
    ids=str,
)
def test_every_task_has_the_same_answer_in_place(one_way, task, request):
    matrix = matrix_of(30, one_way, np.int32)
    matrix.flags.writeable = False
    expected = solve(matrix, "builtin", certify=True, **task)
    request.getfixturevalue("in_place")
    found = solve(matrix, "builtin", **task)
    assert found.length == expected.length == found.legs.sum()


def test_bounds_and_lkh_take_a_split_space(in_place, lkh):
    task = generate("oneway", 60)
    best = solve(task, "builtin", certify=True).length
    assert 0.9 * best < lower_bound(task) <= best
    assert best <= solve(task.matrix(), graph="knn").length < 1.05 * best


@pytest.mark.parametrize("one_way", [False, True])
def test_a_large_matrix_is_not_copied(one_way):
    matrix = matrix_of(2100, one_way)
    tracemalloc.start()
    try:
        found = solve(matrix, "builtin", target=1e18)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.length == matrix[found.tour, np.roll(found.tour, -1)].sum()
    assert peak < 0.9 * matrix.nbytes
