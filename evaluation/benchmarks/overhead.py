"""What a user waits for: whole commands, and many small solves."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from adapters.elkai.types import Coordinates2D
from adapters.solvers.lkh import lkh_library

from ..families import generate
from ..tables import Table, factor, number

SMALL_SOLVES = 1000


def commands(folder: Path, out: Path) -> Table:
    """Wall time of each command, start-up included; the median of three after the first call."""
    with tempfile.TemporaryDirectory() as work:
        for n in (100, 2000, 100_000):
            np.savetxt(Path(work, f"{n}.csv"), generate("uniform", n).space.data[:, :2], "%d", ",")
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(Path(work, "cache"))}

        def seconds(command: str) -> float:
            module = command.replace("tsp-sparsify", "sparsify_plugin").replace(
                "tsp-solve", "adapters"
            )
            began, words = time.perf_counter(), [sys.executable, "-m", *module.split()]
            subprocess.run(words, cwd=work, env=environment, check=True, capture_output=True)
            return time.perf_counter() - began

        times = {"tsp-solve 100.csv, first ever call": seconds("tsp-solve 100.csv")}
        for command in (
            "tsp-solve --help", "tsp-solve 100.csv", "tsp-sparsify 100.csv -o out.par",
            "tsp-sparsify 2000.csv -o out.par", "tsp-sparsify 100000.csv -o out.par",
            "tsp-solve 2000.csv --runs 1 --trials 10",
        ):  # fmt: skip
            times[command] = statistics.median(seconds(command) for _ in range(3))
    return [{"command": command, "wall s": number(wall)} for command, wall in times.items()]


def small(folder: Path, out: Path) -> Table:
    """Random 100-city instances through elkai's own class, and through ours."""
    lkh_library()
    import elkai

    seconds, lengths = np.zeros(2), np.zeros((SMALL_SOLVES, 2))
    Coordinates2D(dict(enumerate(generate("uniform", 100).space.data[:, :2]))).solve_tsp()
    for seed in range(SMALL_SOLVES):
        instance = generate("uniform", 100, seed)
        cities = dict(enumerate(instance.space.data[:, :2].tolist()))
        for side, kind in enumerate((elkai.Coordinates2D, Coordinates2D)):
            began = time.perf_counter()
            tour = kind(cities).solve_tsp()
            seconds[side] += time.perf_counter() - began
            lengths[seed, side] = instance.tour_length(tour)
    excess = 100 * (lengths / lengths.min(axis=1, keepdims=True) - 1)
    return [
        {
            "import from": name,
            f"seconds for {SMALL_SOLVES:,}": number(seconds[side], 1),
            "speed-up": factor(seconds[0] / seconds[side]),
            "longer than the other's tour": int((excess[:, side] > 0).sum()),
            "worst excess": number(excess[:, side].max(), 3, "%"),
        }
        for side, name in enumerate(("elkai", "adapters.elkai"))
    ]
