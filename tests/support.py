"""Helpers that several test files use."""

import os
import platform
import shlex
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np
import pytest

from adapters.solvers import SOLVERS
from sparsify_plugin import Instance
from sparsify_plugin._runtime import machine_code

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
CASES = ROOT / "tests" / "cases"

# Elsewhere numba runs the kernels, and it imports SciPy.
built_here = pytest.mark.skipif(bool(machine_code.obstacle()), reason="no built code runs here")


def require_solver(name):
    if not SOLVERS[name].installed:
        if os.environ.get("CI") and (sys.platform, platform.machine()) == ("linux", "x86_64"):
            pytest.fail(f"{name} must be installed in CI")
        pytest.skip(f"{name} is not installed")


def require_concorde():
    require_solver("concorde")


def require_lkh():
    require_solver("lkh")


def points(n, seed=0, dimensions=2):
    return np.random.default_rng(seed).random((n, dimensions))


def random_matrix(n, seed=0, top=1000):
    upper = np.triu(np.random.default_rng(seed).integers(1, top, (n, n)), 1)
    return (upper + upper.T).astype(float)


def uniform(n, seed=0):
    return Instance.from_coordinates(np.rint(points(n, seed) * 10_000), "EUC_2D")


def edge_set(tour):
    return {frozenset(pair) for pair in zip(tour, np.roll(tour, 1), strict=True)}


def pairs(graph):
    return set(map(tuple, graph.edges.tolist()))


def assert_sound(graph, instance):
    """The invariants of every graph that holds a tour."""
    assert (graph.edges[:, 0] < graph.edges[:, 1]).all()
    assert len(pairs(graph)) == len(graph.edges) == len(graph.scores)
    assert np.array_equal(graph.weights, instance.lengths(graph.edges))
    assert np.isfinite(graph.scores).all()
    assert sorted(graph.tour) == list(range(instance.n))
    assert len(graph.lost_edges(graph.tour)) == 0


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, **options)


def tsplib_text(xy, kind="EUC_2D"):
    nodes = "".join(f"{i} {' '.join(map(str, row))}\n" for i, row in enumerate(xy, 1))
    header = f"NAME : sample\nTYPE : TSP\nDIMENSION : {len(xy)}\nEDGE_WEIGHT_TYPE : {kind}\n"
    return f"{header}NODE_COORD_SECTION\n{nodes}EOF\n"


def run_commands(lines):
    """Run the commands of a manual in this process, which spares each its start-up."""
    mains = {each.name: each for each in entry_points(group="console_scripts")}
    for line in lines:
        name, *words = shlex.split(line.partition(" > ")[0], comments=True)
        assert mains[name].load()(words) == 0, line


KINDS = ("uniform", "clustered", "lattice", "duplicates", "road", "nonmetric", "oneway")
