"""Every claim, after every combination of conversions, against exact arithmetic.

`python -m tests.sparsifier.problem.test_exact_claims 0 50` runs them on that range of seeds.
"""

import math
import sys
import tempfile
import warnings
from fractions import Fraction
from itertools import pairwise, product
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

from adapters import NoTourError, SolverWarning, safe_graph, solve
from sparsify_plugin import Instance, lower_bound, sparsify, verify

from ...support import pairs

N = 7


def whole(random, low, high):
    return int(random.integers(low, high))


LENGTHS = {
    "whole": lambda r: whole(r, 1, 100),
    "float": lambda r: r.random() * 100,
    "ties": lambda r: whole(r, 1, 4) / 10,
    "signed": lambda r: r.normal(),
    "tiny": lambda r: whole(r, 1, 1000) * 1e-305,
    "subnormal": lambda r: whole(r, 1, 1000) * 5e-324,
    "tiny or not": lambda r: r.random() * 10.0 ** -r.choice([0, 150, 305]),
    "offset": lambda r: 1e9 + 0.5 + whole(r, 0, 100),
    "long": lambda r: 2**60 + whole(r, 0, 600),
    "long and uneven": lambda r: whole(r, 2, 4) * 2**59 + whole(r, 0, 600),
    "tiers": lambda r: whole(r, 1, 4) * 10**32 + whole(r, 0, 4) * 10**16 + whole(r, 0, 20),
    "beyond two floats": lambda r: whole(r, 1, 3) * 10**40 + whole(r, 0, 20),
    "stand-ins": lambda r: [whole(r, 1, 100), sys.maxsize][whole(r, 0, 2)],
    "float stand-ins": lambda r: [r.random(), 1e12][whole(r, 0, 2)],
}
DIRECTIONS = ["symmetric", "nearly symmetric", "one-way"]
FORMS = ["matrix", "network"]
WAYS = [{}, {"revisit": True}, {"visit": range(N - 1)}]
ENDS = [{}, {"closed": False}, {"start": 0, "end": 1}]
FIXED = [{}, {"fixed_edges": [(2, 3)]}]


def draw(lengths, directions, form, random):
    """The user's numbers, and the instance that is made of them."""
    rows = [[LENGTHS[lengths](random) if a != b else 0 for b in range(N)] for a in range(N)]
    for a, b in zip(*np.triu_indices(N, 1), strict=True):
        if directions != "one-way":
            rows[b][a] = rows[a][b]
        if directions == "nearly symmetric" and isinstance(rows[a][b], float):
            rows[b][a] *= 1 + random.uniform(-9e-7, 9e-7)
        if b > a + 1 and random.random() < 0.15:
            rows[a][b] = rows[b][a] = math.inf
    if form == "matrix":
        return rows, Instance.from_matrix(rows, no_road=math.inf)
    edges = [(a, b) for a, b in product(range(N), repeat=2) if a != b]
    weights = [rows[a][b] for a, b in edges]
    return rows, Instance.from_edges(edges, weights, directed=directions == "one-way")


class ExactTask:
    """The task in whole multiples of the smallest float, which Python adds quickly."""

    UNIT = 2**1074

    def __init__(self, rows, directed, task):
        self.absent = 10**60 * self.UNIT
        roads = [
            [self.absent if x == math.inf else int(Fraction(x) * self.UNIT) for x in row]
            for row in rows
        ]
        self.fixed = [set(pair) for pair in task.get("fixed_edges", ())]
        self.directed, self.task = directed, task
        self.closed = task.get("closed", "end" not in task)
        self.n = len(task.get("visit", rows))
        self.legs = [row[:] for row in roads]
        if "visit" in task or "revisit" in task:
            for c, a, b in product(range(N), repeat=3):
                self.legs[a][b] = min(self.legs[a][b], self.legs[a][c] + self.legs[c][b])
            for a, b in task.get("fixed_edges", ()):
                self.legs[a][b] = roads[a][b]
                if not directed:
                    self.legs[b][a] = roads[b][a]

    def length(self, tour):
        stops = [*tour, tour[0]] if self.closed else tour
        return Fraction(sum(self.legs[a][b] for a, b in pairwise(stops)), self.UNIT)

    def optimum(self, graph=None):
        """By dynamic programming; a state notes whether the fixed edge has been used."""
        kept = None if graph is None else pairs(graph)

        def step(a, b):
            if kept is not None and (a, b) not in kept and (self.directed or (b, a) not in kept):
                return self.absent, False
            return self.legs[a][b], {a, b} in self.fixed and (a < b or not self.directed)

        steps = [[step(a, b) for b in range(self.n)] for a in range(self.n)]
        firsts = [0] if self.closed or "start" in self.task else range(self.n)
        paths = {(1 << a, a, not self.fixed): 0 for a in firsts}
        for _ in range(self.n - 1):
            longer = {}
            for (seen, a, done), cost in paths.items():
                for b, (length, is_fixed) in enumerate(steps[a]):
                    if not seen >> b & 1:
                        state = seen | 1 << b, b, done or is_fixed
                        longer[state] = min(cost + length, longer.get(state, cost + length))
            paths = longer
        best = min(
            cost + (steps[a][0][0] if self.closed else 0)
            for (_, a, done), cost in paths.items()
            if done and self.task.get("end", a) == a
        )
        return math.inf if 2 * best > self.absent else Fraction(best, self.UNIT)


def check_solution(exact, best, found):
    """`length` is the float that is nearest to a sum, so a claim may be off by its last digit."""
    last_digit = 0 if isinstance(found.length, int) else Fraction(math.ulp(found.length))
    true = exact.length(found.tour.tolist())
    assert found.status == "optimal" or found.tolerance > 1e-3 * abs(found.length)
    assert found.lower_bound <= best + last_digit
    assert true - best <= Fraction(found.tolerance)
    assert abs(true - Fraction(found.length)) <= Fraction(found.tolerance) + last_digit
    assert found.tolerance <= 1e-3 * abs(found.length) or found.warnings


def check_certificate(exact, best, instance, task):
    """Return whether one was written. If not, a warning must say so."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        found = solve(instance, "builtin", certificate=path, **task)
        if not path.exists():
            assert any("No certificate" in warning for warning in found.warnings)
            return False
        proved = verify(instance, path, **task)
    tour = found.tour.tolist()
    size = sum(abs(exact.legs[a][b]) for a, b in pairwise([*tour, *tour[: exact.closed]]))
    is_whole = all(leg % exact.UNIT == 0 for row in exact.legs for leg in row)
    allowed = 0 if is_whole else Fraction(size, exact.UNIT) * Fraction(1001, 10**10)
    assert exact.length(tour) - best <= allowed
    assert abs(Fraction(proved) - best) <= allowed
    return True


def check(lengths, directions, form, task, seed):
    """Return what was checked beside the solution."""
    random = np.random.default_rng(seed)
    rows, instance = draw(lengths, directions, form, random)
    if lengths == "signed" and ("visit" in task or "revisit" in task):
        return "nothing"  # negative lengths have no shortest ways
    exact = ExactTask(rows, instance.directed, task)
    best = exact.optimum()
    small = int(random.choice([4, 13]))  # half of the cases keep the dynamic programme out
    with warnings.catch_warnings(), patch("sparsify_plugin.solving.plan.TINY", small):
        warnings.simplefilter("ignore", SolverWarning)
        if best == math.inf:
            with pytest.raises(NoTourError):
                solve(instance, "builtin", certify=True, **task)
            return "nothing"
        check_solution(exact, best, solve(instance, "builtin", certify=True, threads=1, **task))
        if not task:
            assert lower_bound(instance) <= best
            assert exact.optimum(sparsify(instance, "safe")) == best
        if random.random() < 0.5:
            assert exact.optimum(safe_graph(instance, threads=1, **task)) == best
            return "safe graph"
        return "certificate" if check_certificate(exact, best, instance, task) else "refusal"


def combinations():
    for directions, form, ways, ends, fixed in product(DIRECTIONS, FORMS, WAYS, ENDS, FIXED):
        yield directions, form, ways | ends | fixed


@pytest.mark.parametrize("lengths", LENGTHS)
def test_every_claim_holds_after_every_combination(lengths):
    first = 1000 * list(LENGTHS).index(lengths)
    checked = {check(lengths, *each, seed) for seed, each in enumerate(combinations(), first)}
    assert "safe graph" in checked and checked & {"certificate", "refusal"}
    if lengths == "whole":
        assert "refusal" not in checked


@pytest.mark.parametrize("lengths", ["ties", "tiny", "long and uneven", "stand-ins"])
@pytest.mark.parametrize("task", [{}, {"revisit": True, "closed": False}], ids=str)
def test_concordes_claims_hold_too(concorde, children, monkeypatch, lengths, task):
    rows, instance = draw(lengths, "nearly symmetric", "matrix", np.random.default_rng(0))
    exact = ExactTask(rows, instance.directed, task)
    best = exact.optimum()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SolverWarning)
        check_solution(exact, best, solve(instance, "concorde", "full", **task))
    assert exact.optimum(safe_graph(instance, **task)) == best
    assert "Concorde" in children


if __name__ == "__main__":
    for run, kind in product(range(*map(int, sys.argv[1:])), LENGTHS):
        for number, combination in enumerate(combinations()):
            try:
                check(kind, *combination, [run, number])
            except Exception as error:
                frame = error.__traceback__
                while frame.tb_next:
                    frame = frame.tb_next
                print(run, number, kind, *combination, repr(error)[:99], frame.tb_frame, flush=True)
