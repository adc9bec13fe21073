"""What a user waits for: whole commands, and many small solves."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from ..families import generate
from ..runs.measure import warm_up
from ..tables import Table, factor, number
from .sides import elkai_call
from .suites import FRESH

SMALL_LOOPS = {10: 1000, 20: 500, 100: 400}  # cities: instances


def commands(folder: Path, out: Path) -> Table:
    """Wall time of each command, start-up included; the median of three after the first call."""
    with tempfile.TemporaryDirectory() as work:
        for n in (100, 1000):
            np.savetxt(Path(work, f"{n}.csv"), generate("uniform", n).space.data[:, :2], "%d", ",")
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(Path(work, "cache"))}

        def seconds(command: str) -> float:
            module = command.replace("tsp-sparsify", "sparsify_plugin").replace(
                "tsp-solve", "adapters"
            )
            began, words = time.perf_counter(), [sys.executable, "-m", *module.split()]
            subprocess.run(words, cwd=work, env=environment, check=True, capture_output=True)
            return time.perf_counter() - began

        times = {"tsp-solve 1000.csv, first ever call": seconds("tsp-solve 1000.csv")}
        times["tsp-solve --compile, after that"] = seconds("tsp-solve --compile")
        for command in (
            "tsp-solve --help", "tsp-solve 100.csv", "tsp-sparsify 100.csv -o out.par",
            "tsp-solve 1000.csv", "tsp-sparsify 1000.csv -o out.par",
        ):  # fmt: skip
            times[command] = statistics.median(seconds(command) for _ in range(3))
    return [{"command": command, "wall s": number(wall)} for command, wall in times.items()]


def small(folder: Path, out: Path) -> Table:
    """Loops over random instances through elkai's own class, and through ours."""
    import elkai

    import adapters.elkai

    warm_up("lkh", "auto")
    rows = []
    for n, size in SMALL_LOOPS.items():
        instances = [generate("uniform", n, FRESH + seed) for seed in range(size)]
        theirs, ours = (
            np.transpose([elkai_call(side, each) for each in instances])
            for side in (elkai, adapters.elkai)
        )
        rows.append(
            {
                "cities": n,
                "instances": size,
                "elkai ms": number(1000 * theirs[0].mean()),
                "our ms": number(1000 * ours[0].mean()),
                "speed-up": factor(theirs[0].sum() / ours[0].sum()),
                "ours longer": int((ours[2] > theirs[2]).sum()),
                "ours shorter": int((ours[2] < theirs[2]).sum()),
            }
        )
    return rows


def batch(folder: Path, out: Path) -> Table:
    """`tsp-solve` on 1,000 instances of 100 cities, start-up included: one core, and all."""
    warm_up("lkh", "auto")
    np.savetxt(path := out / "batch.txt", np.random.default_rng(FRESH).random((1000, 200)), "%.6f")
    times = []
    for options in (["--jobs", "1", "--threads", "1"], []):
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "adapters", str(path), *options], check=True, capture_output=True
        )
        times.append(time.perf_counter() - began)
    return [
        {
            "one core s": number(times[0]),
            "all cores s": number(times[1]),
            "speed-up": factor(times[0] / times[1]),
        }
    ]
