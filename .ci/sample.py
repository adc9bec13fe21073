"""Use an installed wheel, in an empty folder. What this prints must be the same on every system."""

import json
import subprocess
import sys
import zlib
from importlib.util import find_spec
from pathlib import Path

import numpy as np

if "--without-avx2" in sys.argv:
    np._core._multiarray_umath.__cpu_features__["AVX2"] = False

import adapters
import sparsify_plugin
from adapters.elkai import Coordinates2D, DistanceMatrix
from adapters.pyconcorde import TSPSolver
from sparsify_plugin._runtime import prepare_kernels


def show(title, cities):
    print(title, len(cities), zlib.crc32(np.array(cities, np.int64).tobytes()))


def command(*words):
    ran = subprocess.run([sys.executable, "-m", "adapters", *words], capture_output=True)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


assert find_spec("numba") is None and find_spec("tsplib95") is None
print(prepare_kernels())  # this fails if any kernel lacks machine code
random = np.random.default_rng(0)
points = random.integers(0, 10_000, (300, 2))

show("search", adapters.solve(points, "builtin", seed=1).tour)
show("graph", sparsify_plugin.sparsify(points[:60], method="frequency").edges)
show("elkai", Coordinates2D(dict(enumerate(map(tuple, points[:100].tolist())))).solve_tsp())
show("one-way", DistanceMatrix((random.integers(1, 999, (30, 30))).tolist()).solve_tsp())
show("pyconcorde", TSPSolver.from_data(*points[:50].T, "EUC_2D").solve(verbose=False).tour)
batch = adapters.solve_many(points[:60].reshape(3, 20, 2), "builtin", jobs=2)
show("batch", [each.tour for each in batch])

if find_spec("elkai"):  # LKH's own process
    solution = adapters.solve(points[:30], "lkh", graph="full")
    assert sorted(solution.tour) == list(range(30))

rows = [f"Łódź {city},{x},{y}" for city, (x, y) in enumerate(points[:50])]
Path("São Tomé.csv").write_text("\n".join(["name,x,y", *rows]), encoding="utf-8")
options = ["--solver", "builtin", "--certificate", "proof.json", "-o", "stops.csv", "--json"]
proved = json.loads(command("São Tomé.csv", *options))
show(proved["status"], proved["tour"])
print("stops", zlib.crc32(Path("stops.csv").read_bytes()))
print("verified", json.loads(command("São Tomé.csv", "--verify", "proof.json", "--json"))["status"])
