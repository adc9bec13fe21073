"""Many small solves, in pools of processes."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from adapters.solvers.concorde import concorde_library

from ..tables import Table, factor, number
from .suites import FRESH

_POOLS = """
import multiprocessing, os, sys, numpy
{solver}
def label(points):
    return solve(points[:, 0] * 1e6, points[:, 1] * 1e6)
def batch(seed):
    with multiprocessing.get_context("fork").Pool(8) as pool:
        pool.map(label, numpy.random.default_rng(seed).random((8, {n}, 2)))
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
batch(0)
began = sum(os.times()[:4])
for seed in range({seed}, {seed} + 8):
    batch(seed)
print((sum(os.times()[:4]) - began) / 64, file=sys.stderr)
"""
_OURS = """
from adapters.pyconcorde import TSPSolver
def solve(xs, ys):
    return TSPSolver.from_data(xs, ys, "EUC_2D").solve(verbose=False).tour
"""
_THEIRS = """
import importlib.util, tempfile
spec = importlib.util.spec_from_file_location("_concorde", {library!r})
spec.loader.exec_module(cc := importlib.util.module_from_spec(spec))
def solve(xs, ys):
    os.chdir(tempfile.mkdtemp(dir="."))
    lines = "".join(f"{{i}} {{x}} {{y}}\\n" for i, (x, y) in enumerate(zip(xs, ys), 1))
    with open("a.tsp", "w") as file:
        file.write(f"DIMENSION: {{len(xs)}}\\n")
        file.write(f"EDGE_WEIGHT_TYPE: EUC_2D\\nNODE_COORD_SECTION\\n{{lines}}")
    tour = cc._CCtsp_solve_dat(*cc._CCutil_gettsplib("a.tsp"), "a", -1, True, 0)[0]
    os.chdir("..")
    return tour
"""


def _pool_seconds(solver: str, n: int, seed: int) -> float:
    with tempfile.TemporaryDirectory(dir="/dev/shm") as work:
        command = [sys.executable, "-c", _POOLS.format(solver=solver, n=n, seed=seed)]
        ran = subprocess.run(command, cwd=work, check=True, capture_output=True)
    return float(ran.stderr.split()[-1])


def pools(folder: Path, out: Path) -> Table:
    """CPU seconds per instance when each batch of 8 gets a new pool, after the first batch."""
    rows, solvers = [], (_THEIRS.format(library=str(concorde_library())), _OURS)
    for n in (20, 50, 100):
        seconds = np.mean(
            [[_pool_seconds(each, n, FRESH + 8 * i) for each in solvers] for i in range(3)], axis=0
        )
        rows.append(
            {
                "cities": n,
                "pyconcorde s": number(seconds[0], 4),
                "our s": number(seconds[1], 4),
                "speed-up": factor(seconds[0] / seconds[1]),
            }
        )
    return rows
