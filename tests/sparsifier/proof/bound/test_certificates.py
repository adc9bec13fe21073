"""`verify_bound` accepts what the bound writes, and nothing that claims more."""

import copy
import json
import math
from fractions import Fraction

import numpy as np
import pytest

from adapters import solve
from evaluation.families import generate
from sparsify_plugin import InputError, Instance, verify, verify_bound
from sparsify_plugin.checkers.bound import proved_bound, sealed_bound

from ....support import ROOT, tsplib_text, uniform
from ....test_docs import run_examples
from .tasks import KINDS, after_rounds, task_of

INSTANCE = generate("mixed", 150)


@pytest.fixture(scope="module")
def content():
    reduction, bound = after_rounds(INSTANCE, 12)
    return bound.certificate(reduction)


def written(folder, certificate):
    (folder / "bound.json").write_text(json.dumps(certificate))
    return folder / "bound.json"


def test_a_file_gives_its_bound(content, tmp_path):
    path = written(tmp_path, sealed_bound(content))
    assert verify_bound(INSTANCE, path) == int(content["bound"])
    with pytest.raises(InputError, match="verify_bound"):
        verify(INSTANCE, path)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("n", [6, 16])
def test_lengths_that_are_whole_only_as_the_mean_of_two_directions(n, sign):
    for seed in range(6):
        upper = np.triu(np.random.default_rng(seed).integers(1, 1000, (n, n)), 1)
        noise = np.sign(np.arange(n)[:, None] - np.arange(n)) * 2.0**-23
        instance = Instance.from_matrix(sign * (upper + upper.T) * (1 + noise), no_road=math.inf)
        assert instance.integral and not instance.rounding.keeps_whole
        reduction, bound = after_rounds(instance, 4)
        content = bound.certificate(reduction)
        assert proved_bound(instance, sealed_bound(content)) == Fraction(content["bound"])


@pytest.mark.parametrize("legs", [(0.1, 0.2, 0.3), (0.1, 0.2, 0.4), (-0.1, -0.2, -0.3)])
def test_the_only_tour_is_not_rounded_up(legs):
    a, b, c = legs
    instance = Instance.from_matrix([[0, a, b], [a, 0, c], [b, c, 0]])
    exact = sum(map(Fraction, legs))
    for claim in (exact, Fraction(math.fsum(legs))):
        content = {"instance": instance.fingerprint, "bound": str(claim)}
        assert exact - 1e-15 < proved_bound(instance, sealed_bound(content)) <= exact


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_task(kind):
    task = task_of(kind, 50, KINDS.index(kind))
    reduction, bound = after_rounds(task, 4)
    proved = proved_bound(task, sealed_bound(bound.certificate(reduction)))
    assert proved == reduction.bound_out(bound.value)


def test_a_proof_of_optimality_is_a_bound_too(tmp_path):
    instance, path = generate("uniform", 30), tmp_path / "proof.json"
    length = solve(instance, "builtin", certify=True, certificate=path).length
    assert verify_bound(instance, path) == length


def test_a_changed_city(content):
    points = INSTANCE.coordinates.copy()
    points[7] = points[8]
    moved = Instance.from_coordinates(points, "EUC_2D")
    with pytest.raises(InputError, match="other lengths"):
        proved_bound(moved, sealed_bound(content))
    with pytest.raises(InputError, match="prove only"):
        proved_bound(moved, sealed_bound(content | {"instance": moved.fingerprint}))


def heaviest(content):
    return max(content["cuts"], key=lambda cut: cut["dual"])


CHANGES = {
    "prove only": [
        lambda c: c.update(bound=str(int(c["bound"]) * 101 // 100)),
        lambda c: c.update(potentials=[p + abs(p) // 10 for p in c["potentials"]]),
        lambda c: heaviest(c).update(dual=0),
        lambda c: heaviest(c).update(dual=2 * heaviest(c)["dual"]),
        lambda c: heaviest(c).update(runs=[[0, 75, 6]]),
        lambda c: c["order"].reverse(),
    ],
    "not a whole number in range": [
        lambda c: heaviest(c).update(dual=-4),
        lambda c: heaviest(c).update(dual=4.0),
        lambda c: heaviest(c).update(edges=[[0, 150]]),
        lambda c: c.update(potentials=[2**62] * 150),
    ],
    "overlap": [lambda c: heaviest(c).update(runs=[[0, 9, 6], [5, 12, 6]])],
    "a tooth holds all": [lambda c: heaviest(c).update(runs=[[0, 70, 6], [70, 150, 2]])],
    "too large": [lambda c: heaviest(c).update(dual=2**62)],
    "each node once": [lambda c: c.update(order=[0] * 150)],
    "one for each node": [lambda c: c["potentials"].pop()],
    "out of range": [lambda c: c.update(scale="-1")],
    "not a fraction": [lambda c: c.update(bound="1e999999999")],
    "missing or malformed": [lambda c: c.pop("cuts"), lambda c: c.update(cuts=[[]])],
    "Upgrade": [lambda c: c.update(version=3)],
}


@pytest.mark.parametrize(
    ("problem", "change"), [(key, change) for key, own in CHANGES.items() for change in own]
)
def test_a_change_is_rejected_even_with_a_new_checksum(content, problem, change):
    changed = copy.deepcopy(content)
    change(changed)
    with pytest.raises(InputError, match=problem):
        proved_bound(INSTANCE, sealed_bound(changed))


def test_the_smallest_change_shows_in_the_checksum(content):
    changed = sealed_bound(copy.deepcopy(content))
    changed["potentials"][0] += 1
    with pytest.raises(InputError, match="has been changed"):
        proved_bound(INSTANCE, changed)


def test_made_up_duals_and_cuts_prove_no_false_bound():
    """The claim is one above the optimum of eight cities on a ring."""
    ring = np.abs(np.arange(8)[:, None] - np.arange(8))
    instance, random = Instance.from_matrix(np.minimum(ring, 8 - ring)), np.random.default_rng(0)
    base = {"instance": instance.fingerprint, "bound": "9", "order": list(range(8)), "scale": "4"}
    for _ in range(300):
        marks = random.integers(0, 8, 8).tolist()
        runs = [[a, a + 1, mark] for a, mark in enumerate(marks) if mark]
        edges = random.integers(0, 8, (random.integers(4), 2)).tolist()
        potentials = [2 + 2 * (mark & 1) + (mark >> 1).bit_count() for mark in marks]
        made_up = {"potentials": potentials, "cuts": [{"dual": 4, "runs": runs, "edges": edges}]}
        with pytest.raises(InputError, match=r"prove only|holds all"):
            proved_bound(instance, sealed_bound(base | made_up))


@pytest.mark.parametrize("text", ["", "[]", "7", '{"format": "other"}', '{"format": '])
def test_a_file_that_is_no_certificate(text, tmp_path):
    (tmp_path / "bound.json").write_text(text)
    with pytest.raises(InputError, match=r"bound\.json"):
        verify_bound(INSTANCE, tmp_path / "bound.json")


def test_the_examples_of_the_manual(tmp_path, monkeypatch):
    (tmp_path / "cities.tsp").write_text(tsplib_text(uniform(50).coordinates.tolist()))
    run_examples((ROOT / "docs/bounds.md").read_text(), tmp_path, monkeypatch)
