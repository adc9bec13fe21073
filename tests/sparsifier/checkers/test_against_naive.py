"""Both checkers give just what the rules give pair by pair, on true proofs and on made-up ones."""

import copy
import math
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest

from sparsify_plugin import InputError, Instance
from sparsify_plugin.checkers import copies, edges, pairs
from sparsify_plugin.checkers.bound import _exact_bound
from sparsify_plugin.checkers.copies import without_copies
from sparsify_plugin.checkers.cuts import CutDuals, Cuts
from sparsify_plugin.checkers.exact import Fractions
from sparsify_plugin.checkers.nodes import Nodes, task_of
from sparsify_plugin.checkers.steps import proved_by_steps

from ..proof.bound import tasks
from . import naive
from .proofs import proof_of

KINDS = ["euclidean", "EUC_2D", "matrix", "signed", "one-way", "network", "one-way network"]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(copies, "_PAIRS_AT_ONCE", 30)
    monkeypatch.setattr(pairs, "_ROWS", 4)
    monkeypatch.setattr(edges, "_CUTS_AT_ONCE", 2)


def node_count(task):
    return (task.n + (not task.closed)) * (1 + task.directed)


def made_up_cut(random, n, bits=4):
    borders = np.unique(random.integers(0, n, random.integers(8))).tolist()
    runs = zip(borders, borders[1:], random.integers(0, 2**bits, 8).tolist(), strict=False)
    return {
        "runs": [list(run) for run in runs if run[2]],
        "edges": random.integers(0, n, (random.integers(5), 2)).tolist(),
    }


def checked(task, proof):
    try:
        return proved_by_steps(Nodes(task_of(task), proof["order"]), proof, lambda: None)
    except InputError:
        return None


@pytest.mark.parametrize("most_per_node", [0, 99], ids=["tables", "lists"])
@pytest.mark.parametrize("bits", [3, 63])
def test_charges_and_right_sides(bits, most_per_node, monkeypatch):
    monkeypatch.setattr(edges, "_MOST_PER_NODE", most_per_node)
    random = np.random.default_rng(bits)
    for n in range(4, 18):
        listed = [made_up_cut(random, n, bits) for _ in range(6)]
        numbers, duals = random.integers(0, 6, n % 8), random.integers(0, 2**54, n % 8)
        used = [(naive.Cut(listed[c]), int(y)) for c, y in zip(numbers, duals, strict=True)]
        some = [pair for pair in combinations(range(n), 2) if random.random() < 0.7]
        a, b = np.array(some).T
        weighted = CutDuals(Cuts(listed, n), numbers, duals)
        charges = edges.Edges(a, b, 0 * a, weighted.cuts).charges(weighted)
        assert charges.tolist() == [sum(y * cut.coefficient(*e) for cut, y in used) for e in some]
        assert weighted.paid == sum(y * cut.right for cut, y in used)


def test_floats_become_fractions_exactly():
    values = [0.0, -0.1, 5e-324, 3.0, 1e100, -(2.0**53)]
    exact = Fractions.of_floats(np.array(values))
    assert [Fraction(x, exact.denominator) for x in exact.numerators] == list(map(Fraction, values))


def extreme_tasks(random):
    """Lengths with more digits than a float, tiny ones, and huge ones beside ordinary ones."""
    whole = random.integers(1, 30, (6, 6))
    yield Instance.from_matrix((whole.astype(object) + 2**60).tolist(), no_road=math.inf), 2**59, 1
    yield Instance.from_matrix((whole + whole.T) * 5e-324), 0, 2**1074
    yield Instance.from_matrix(np.where(whole > 26, 1e30, whole), no_road=math.inf), 0, 1


def made_up_tasks(random):
    """Each with a potential and a scale that bring its costs near 10."""
    for seed, kind in enumerate(KINDS * 2):
        task = tasks.task_of(kind, 6, seed)
        typical = np.median([float(abs(x)) for x in naive.roads_of(task).values()])
        yield task, 0, Fraction(10 / typical)
    yield from extreme_tasks(random)


def test_the_bound_of_made_up_duals():
    random = np.random.default_rng(0)
    for task, potential, scale in made_up_tasks(random):
        n = node_count(task)
        proof = {
            "order": random.permutation(n).tolist(),
            "scale": str(2 * scale),
            "shifts": [str(potential)] * n,
            "potentials": random.integers(-5, 25, n).tolist(),
            "cuts": [made_up_cut(random, n) | {"dual": dual} for dual in range(4)],
        }
        assert _exact_bound(task, proof) == naive.bound_of_duals(task, proof)


def made_up_steps(random, n, depth):
    steps = []
    for _ in range(4):
        if depth and random.random() < 0.4:
            branch = {"edge": random.integers(0, n, 2).tolist(), "value": int(random.integers(2))}
            steps.append(branch | {"steps": made_up_steps(random, n, depth - 1)})
        cut_duals = random.integers(0, 4, (2, 2)).tolist()
        steps.append({"degree_duals": random.integers(-22, 0, n).tolist(), "cut_duals": cut_duals})
    return steps


def test_made_up_steps_prove_just_the_same_cutoff_and_no_false_one():
    random = np.random.default_rng(1)
    for task, potential, scale in made_up_tasks(random):
        n = node_count(task)
        proof = {
            "order": random.permutation(n).tolist(),
            "scale": str(scale),
            "potentials": [str(potential + Fraction(1, 3) / scale)] * n,
            "dual_bits": 2,
            "cuts": [made_up_cut(random, n) for _ in range(4)],
            "steps": made_up_steps(random, n, 2),
        }
        holds, fails = -512, 512
        while fails - holds > 1:
            middle = (holds + fails) // 2
            proved = checked(task, proof | {"cutoff": middle})
            holds, fails = (holds, middle) if proved is None else (middle, fails)
        proved = checked(task, proof | {"cutoff": holds})
        assert proved == naive.proved_by_steps(task, proof | {"cutoff": holds})
        assert naive.proved_by_steps(task, proof | {"cutoff": fails}) is None
        assert proved <= optimum(task)


def optimum(task):
    roads, lengths = naive.roads_of(task), []
    fixed = [] if task.fixed_edges is None else task.fixed_edges.tolist()
    for tour in permutations(range(task.n)):
        legs = list(zip(tour, tour[1:] + tour[: task.closed], strict=False))
        both_ways = legs if task.directed else legs + [leg[::-1] for leg in legs]
        has_ends = task.start in (None, tour[0]) and task.end in (None, tour[-1])
        is_answer = has_ends and all(tuple(pair) in both_ways for pair in fixed)
        if is_answer and not (task.closed and tour[0]) and all(leg in roads for leg in legs):
            lengths.append(sum(roads[leg] for leg in legs))
    return min(lengths)


def damage(proof, random):
    """Change one step or one cut, or raise the cutoff."""
    steps, n = proof["steps"], len(proof["order"])
    while "edge" in (step := steps[random.integers(len(steps))]) and random.random() < 0.7:
        steps = step["steps"]
    kind = random.integers(4)
    if kind == 0:
        proof["cutoff"] += 2 ** int(random.integers(12))
    elif kind == 1 and proof["cuts"]:
        proof["cuts"][random.integers(len(proof["cuts"]))] = made_up_cut(random, n)
    elif "edge" in step:
        step["value"] = 1 - step["value"]
    else:
        step["degree_duals"][random.integers(n)] += 2 ** int(random.integers(56))


@pytest.mark.parametrize("kind", ["matrix", "one-way", "network"])
def test_a_damaged_proof_holds_just_where_the_rules_say_so(kind, tmp_path):
    task, random = tasks.task_of(kind, 18, KINDS.index(kind)), np.random.default_rng(0)
    proof = proof_of(task, tmp_path)
    assert checked(task, proof) == naive.proved_by_steps(task, proof) is not None
    for _ in range(10):
        damaged = copy.deepcopy(proof)
        damage(damaged, random)
        assert checked(task, damaged) == naive.proved_by_steps(task, damaged)


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 7, 5e-324, 2.0**50 + 1])
def test_the_ways_through_copies_are_exact(unit):
    matrix = np.random.default_rng(0).integers(1, 50, (9, 9)) * unit * (1 - np.eye(9))
    first_of = [*range(9), 0, 3, 4, 7, 7]
    instance = Instance.from_matrix(matrix[np.ix_(first_of, first_of)], no_road=math.inf)
    merged = without_copies(task_of(instance), first_of, instance.integral)
    ways = [list(map(Fraction, row)) for row in matrix.tolist()]
    for v in (0, 3, 4, 7):
        ways = [[min(row[b], row[v] + ways[v][b]) for b in range(9)] for row in ways]
    for a, b in permutations(range(9), 2):
        assert Fraction(merged.lengths(a, b)) + Fraction(merged.residuals[a, b]) == ways[a][b]


def test_a_way_of_too_many_digits_is_rounded_down():
    legs = [1.0, 2.0**-70, 2.0**-122 - 2.0**-170]
    matrix = np.full((4, 4), 9.0) * (1 - np.eye(4))
    matrix[[0, 1, 2], [1, 2, 3]] = legs
    first_of = [0, 1, 2, 3, 1, 2]
    instance = Instance.from_matrix(matrix[np.ix_(first_of, first_of)], no_road=math.inf)
    merged = without_copies(task_of(instance), first_of, is_whole=False)
    way = Fraction(merged.lengths(0, 3)) + Fraction(merged.residuals[0, 3])
    assert 0 < sum(map(Fraction, legs)) - way < 2.0**-120
