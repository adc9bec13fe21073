"""Certificates: true ones are accepted, and no change passes, even with a fresh checksum."""

import copy
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import SolverWarning, solve
from adapters.cli import main
from evaluation.families import generate
from sparsify_plugin import InputError, Instance, verify
from sparsify_plugin.checkers.optimality import proved_length, sealed
from sparsify_plugin.checkers.reading import BOUND_FORMAT

from ...strategies import instances
from ...support import KINDS, points, tsplib_text, uniform
from .naive import as_version_1
from .proofs import proof_of

TASKS = [{}, {"closed": False}, {"start": 0, "end": 1, "fixed_edges": [(2, 3)]}]


@pytest.mark.parametrize("task", TASKS, ids=str)
@pytest.mark.parametrize("family", KINDS)
def test_a_proof_is_accepted(family, task, tmp_path):
    instance, path = generate(family, 35), tmp_path / "proof.json"
    floats = Instance.from_matrix(instance.matrix() / 7, no_road=np.inf)
    for each in (instance, floats):
        length = solve(each, certificate=path, **task).length
        assert verify(each, path, **task) == pytest.approx(length, rel=1e-15)
    if task:
        with pytest.raises(InputError, match="The instance"):
            verify(floats, path)


@given(instance=instances(16), closed=st.booleans())
def test_any_small_instance_gets_a_certificate(instance, closed, tmp_path):
    length = solve(instance, "builtin", certificate=tmp_path / "p", closed=closed).length
    assert verify(instance, tmp_path / "p", closed=closed) == length


@pytest.fixture(scope="module")
def proof(tmp_path_factory):
    """One with cuts of both kinds, and branches."""
    folder = tmp_path_factory.mktemp("proof")
    for seed in range(99):
        content = proof_of(instance := uniform(100, seed), folder)
        if any("edge" in step for step in content["steps"]):
            return instance, content


def test_the_versions_of_earlier_releases_are_read(proof):
    instance, content = proof
    length = instance.tour_length(content["tour"])
    assert proved_length(instance, sealed(as_version_1(content))) == length


def test_a_deep_tree_is_followed(proof):
    """Each new branch is on no edge at all, so its inner case is the whole case."""
    instance, content = proof
    steps = content["steps"]
    for _ in range(350):
        steps = [{"edge": [0, 0], "value": 0, "steps": steps}]
    length = instance.tour_length(content["tour"])
    assert proved_length(instance, sealed(content | {"steps": steps})) == length


def without_branch(content):
    first = next(place for place, step in enumerate(content["steps"]) if "edge" in step)
    del content["steps"][first:]


def empty_branch(content):
    next(step for step in content["steps"] if "edge" in step)["steps"] = []


def longer_tour(content):
    content["tour"][5], content["tour"][50] = content["tour"][50], content["tour"][5]


def cut_of_all_nodes(content):
    content["cuts"][0] = {"runs": [[0, 100, 6]], "edges": []}


def negative_dual(content):
    content["steps"][0]["cut_duals"][0][1] *= -1


def other_dual(content):
    for step in content["steps"]:
        step.get("degree_duals", [0])[0] += 2**58


def other_cuts(content):
    for cut in content["cuts"]:
        cut["runs"] = [[1, 4, 6]]


def overflowing_duals(content):
    content["steps"][0]["cut_duals"] = [[0, 2**61]] * 8


FORGERIES = {
    without_branch: "The tree|Step",
    empty_branch: r"Step \d+: after step",
    longer_tour: "The cutoff",
    cut_of_all_nodes: "cut 0, a tooth holds all",
    negative_dual: "Step 1",
    overflowing_duals: "Step 1: the duals are too large",
    (lambda content: content["steps"][0].update(degree_duals=[2**62] * 100)): "Step 1.*in range",
    (lambda content: content["steps"][0].update(cut_duals=[[10**6, 1]])): "Step 1.*not listed",
    (lambda content: content.update(potentials=[str(10**30)] * 100)): "Step 1.*far below",
    (lambda content: content.update(order=[0] * 100)): "The order",
    other_dual: "The tree|Step",
    other_cuts: "The tree|Step",
    (lambda content: content.update(cutoff=content["cutoff"] + 99)): "The tree|Step",
    (lambda content: content.update(scale="-1")): "The costs",
    (lambda content: content.update(scale="1e999999999")): "The costs",
    (lambda content: content.update(steps=None)): "The tree",
    (lambda content: content.update(tour=[0] * 100)): "The tour",
    (lambda content: content.update(version=99)): "Upgrade",
}


@pytest.mark.parametrize("forge", FORGERIES, ids=lambda forge: forge.__name__)
def test_a_forgery_is_rejected_at_its_step(proof, forge, tmp_path):
    instance, content = proof[0], copy.deepcopy(proof[1])
    forge(content)
    (tmp_path / "p").write_text(json.dumps(sealed(content)))
    with pytest.raises(InputError, match=FORGERIES[forge]):
        verify(instance, tmp_path / "p")


def test_a_changed_instance_is_rejected_even_under_its_own_fingerprint(proof):
    matrix, (a, b) = proof[0].matrix(), proof[1]["tour"][0:50:49]
    c, d = proof[1]["tour"][1], proof[1]["tour"][50]
    matrix[[a, b, c, d], [b, a, d, c]] = 1
    other = Instance.from_matrix(matrix)
    with pytest.raises(InputError, match=r"The tree|Step"):
        proved_length(other, sealed(proof[1] | {"instance": other.fingerprint}))


def with_copies(metric):
    """On so small a map, rounding lets some copies shorten other legs."""
    return Instance.from_coordinates(np.tile(np.rint(30 * points(20)), (4, 1)), metric)


@pytest.mark.parametrize("task", TASKS, ids=str)
@pytest.mark.parametrize("kind", ["euclidean", "EUC_2D", "one-way"])
def test_a_proof_with_merged_copies_is_accepted(kind, task, tmp_path):
    if kind == "one-way":
        places = np.tile(np.arange(12), 3)
        instance = Instance.from_matrix(generate("oneway", 12).matrix()[np.ix_(places, places)])
    else:
        instance = with_copies(kind)
    length = solve(instance, "builtin", certificate=tmp_path / "p", **task).length
    assert "copies" in json.loads((tmp_path / "p").read_text())
    assert verify(instance, tmp_path / "p", **task) == pytest.approx(length, rel=1e-15)


def test_only_true_copies_may_be_merged(tmp_path):
    instance = with_copies("EUC_2D")
    solve(instance, "builtin", certificate=tmp_path / "p")
    content = json.loads((tmp_path / "p").read_text())
    for city, first in ((25, 6), (5, 25), (6, 5)):
        copies = [*content["copies"][:city], first, *content["copies"][city + 1 :]]
        with pytest.raises(InputError, match=r"The copies.*no copy"):
            proved_length(instance, sealed(content | {"copies": copies}))


def test_a_tour_that_keeps_copies_together_is_not_accepted_if_parting_them_pays(tmp_path):
    ring = np.abs(np.subtract.outer(np.arange(14), np.arange(14)))
    matrix = np.where((ring == 1) | (ring == 13), 10, 50)
    matrix[0, [6, 7]] = matrix[[6, 7], 0] = 4
    places = [*range(14), 0]
    instance = Instance.from_matrix(
        matrix[np.ix_(places, places)] * np.not_equal.outer(places, places)
    )
    found = solve(instance, "builtin", certificate=tmp_path / "p")
    assert found.length == verify(instance, tmp_path / "p") == 138
    content = json.loads((tmp_path / "p").read_text())
    with pytest.raises(InputError, match="The cutoff"):
        proved_length(instance, sealed(content | {"tour": list(range(15))}))


def test_a_certificate_of_a_mere_bound_is_sent_to_verify_bound(proof):
    with pytest.raises(InputError, match=r"lower bound.*verify_bound"):
        proved_length(proof[0], sealed(proof[1] | {"format": BOUND_FORMAT}))


def test_damage_that_leaves_a_valid_proof_is_still_reported(proof):
    with pytest.raises(InputError, match="The checksum"):
        proved_length(proof[0], proof[1] | {"note": 1})


def test_no_file_is_written_without_a_proof(tmp_path):
    with pytest.warns(SolverWarning) as caught:
        solve(uniform(400), "builtin", certificate=tmp_path / "p", time_limit=0)
    assert "No certificate" in str(caught[-1].message) and not list(tmp_path.iterdir())


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, seed in (("a.tsp", 0), ("b.tsp", 1)):
        Path(name).write_text(tsplib_text(uniform(40, seed).coordinates.tolist()))
    assert main(["a.tsp", "--solver", "builtin", "--certify", "--certificate", "p.json"]) == 0
    assert main(["a.tsp", "--verify", "p.json"]) == 0
    assert f"is {solve('a.tsp').length}." in capsys.readouterr().out
    for words in ("b.tsp --verify p.json", "a.tsp --open --verify p.json", "a.tsp --verify a.tsp"):
        assert main(words.split()) == 2
