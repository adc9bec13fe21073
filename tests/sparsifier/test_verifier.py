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
from sparsify_plugin.verifier import proved_length, sealed

from ..strategies import instances
from ..support import KINDS, tsplib_text, uniform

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
    path = tmp_path_factory.mktemp("proof") / "proof.json"
    for seed in range(99):
        solve(instance := uniform(100, seed), "builtin", certificate=path)
        content = json.loads(path.read_text())
        if any("edge" in step for step in content["steps"]):
            return instance, content


def without_branch(content):
    content["steps"].remove(next(step for step in content["steps"] if "edge" in step))


def empty_branch(content):
    next(step for step in content["steps"] if "edge" in step)["steps"] = []


def longer_tour(content):
    content["tour"][5], content["tour"][50] = content["tour"][50], content["tour"][5]


def cut_of_all_nodes(content):
    content["cuts"][0] = {"subtour": list(range(100))}


def negative_dual(content):
    content["steps"][0]["cut_duals"][0][1] *= -1


def other_dual(content):
    for step in content["steps"]:
        step.get("degree_duals", [0])[0] += 2**58


def other_cuts(content):
    for cut in content["cuts"]:
        cut.get("degrees", cut.get("subtour"))[:] = [1, 2, 3]


FORGERIES = {
    without_branch: "The tree|Step",
    empty_branch: r"Step \d+: after step",
    longer_tour: "The cutoff",
    cut_of_all_nodes: "Cut 0",
    negative_dual: "Step 1",
    other_dual: "The tree|Step",
    other_cuts: "The tree|Step",
    (lambda content: content.update(cutoff=content["cutoff"] + 99)): "The tree|Step",
    (lambda content: content.update(scale="-1")): "The costs",
    (lambda content: content.update(scale="1e999999999")): "The costs",
    (lambda content: content.update(steps=None)): "The tree",
    (lambda content: content.update(tour=[0] * 100)): "The tour",
    (lambda content: content.update(version=2)): "Upgrade",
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
