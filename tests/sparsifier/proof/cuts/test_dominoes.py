"""Domino-parity cuts, against Euler's formula, NetworkX's flows and enumeration of all tours."""

import math
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparsify_plugin._runtime import Workers
from sparsify_plugin.proof.cuts.domino_parity import find_domino_parity_cuts
from sparsify_plugin.proof.cuts.dominoes import PER_EDGE, distinct_edges, find_dominoes
from sparsify_plugin.proof.cuts.planar import draw
from sparsify_plugin.proof.cuts.store import cut_count, inside_form

from ..exact.lps import cut_rounds, relaxation_of
from .points import hold_for_every_tour, point_of, two_matching, violations

SEEDS = st.integers(0, 9999)


def subtour_optimum(n, seed):
    """A solution without subtours, of an LP whose places follow a good tour."""
    relaxation = relaxation_of(n, seed)
    cut_rounds(relaxation, rounds=99, zero_half=False)
    return point_of(relaxation.ends, relaxation.values)


@given(seed=SEEDS)
def test_a_drawing_is_planar_and_makes_no_cut_lighter(seed):
    random = np.random.default_rng(seed)
    point = point_of(*two_matching(12, seed))
    drawing = draw(random.permutation(12), point.ends, point.values)
    graph = nx.Graph(drawing.ends.tolist())
    assert nx.is_planar(graph)
    assert drawing.face_count == len(drawing.ends) - 12 + nx.number_connected_components(graph) + 1
    for inside in random.random((50, 12)) < 0.5:
        drawn = drawing.weights[np.diff(inside[drawing.ends]).ravel()].sum()
        assert drawn >= point.values[np.diff(inside[point.ends]).ravel()].sum() - 1e-9


def cheapest_three_paths(drawing, edges, s, t):
    """Each edge gets a node of its own in each direction, since two faces may share several."""
    network = nx.DiGraph()
    for e in edges:
        weight = round(1e6 * (drawing.weights[e] + PER_EDGE))
        for tail, head in drawing.faces[e].tolist(), drawing.faces[e, ::-1].tolist():
            network.add_edge(tail, (e, tail), weight=weight, capacity=1)
            network.add_edge((e, tail), head)
    network.add_node(s, demand=-3)
    network.add_node(t, demand=3)
    try:
        return nx.min_cost_flow_cost(network) / 1e6
    except nx.NetworkXUnfeasible:
        return math.inf


def test_each_two_faces_get_their_best_domino():
    count = 0
    for seed in range(0, 24, 4):
        point = subtour_optimum(70, seed)
        drawing = draw(np.arange(70), point.ends, point.values)
        edges = distinct_edges(drawing)
        dominoes = find_dominoes(drawing, edges, 0.6, Workers(1))
        costs = dominoes.slacks + 3 + PER_EDGE * np.diff(dominoes.start)
        found = dict(zip(map(tuple, dominoes.faces.tolist()), costs, strict=True))
        pairs = [(s, t) for t in range(drawing.face_count) for s in range(t)]
        best = {pair: cheapest_three_paths(drawing, edges, *pair) for pair in pairs}
        assert found == pytest.approx({p: c for p, c in best.items() if c < 3.6}, abs=1e-4)
        count += len(found)
    assert count > 20


def test_every_cut_holds_for_every_tour_whatever_the_point():
    count = 0
    for seed in range(100):
        point, tour = point_of(*two_matching(9, seed)), np.random.default_rng(seed).permutation(9)
        cuts = find_domino_parity_cuts(point, tour, 20, seed, Workers(1))
        assert hold_for_every_tour(cuts, 9)
        count += cut_count(cuts)
    assert count > 3


def test_the_cuts_are_violated_and_the_same_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr("sparsify_plugin.proof.cuts.dominoes._FACES_AT_ONCE", 5)
    with_teeth = 0
    for seed in range(0, 100, 4):
        point = subtour_optimum(120, seed)
        cuts, again = (
            find_domino_parity_cuts(point, np.arange(120), 99, seed, Workers(threads))
            for threads in (1, 3)
        )
        assert all(map(np.array_equal, cuts, again))
        assert (violations(cuts, 120, point.ends, point.values) > 0.039).all()
        with_teeth += np.count_nonzero(inside_form(cuts, 120).teeth)
    assert with_teeth > 3


def test_a_comb_is_found_whose_teeth_are_larger_than_any_window():
    """Between two triangles, each tooth has a long path, and two halves to it from either side."""
    size, ends, values, paths = 500, [], [], []
    for i in range(3):
        path = np.arange(6 + i * size, 6 + (i + 1) * size).tolist()
        halves = [(i, (i + 1) % 3), (3 + i, 3 + (i + 1) % 3)]
        halves += [(city, end) for city in (i, 3 + i) for end in (path[0], path[-1])]
        ends += [*halves, *pairwise(path)]
        values += [0.5] * 6 + [1.0] * (size - 1)
        paths.append(path)
    tour = np.array([0, *paths[0], 3, 4, *paths[1], 1, 2, *paths[2], 5])
    point = point_of(np.array(ends), np.array(values))
    cuts = find_domino_parity_cuts(point, tour, 1, 0, Workers(1))
    assert violations(cuts, len(tour), point.ends, point.values).tolist() == [0.5]
