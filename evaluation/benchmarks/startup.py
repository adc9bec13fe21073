"""What a single script waits for: whole processes, on a fresh install of this checkout."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from sparsify_plugin.errors import InputError

from ..families import generate
from ..tables import Table, factor, number
from .suites import FRESH

_SCRIPT = """
import {module} as elkai
cities = dict(enumerate({points}))
tour = elkai.Coordinates2D(cities).solve_tsp()
"""
# Linux hands a parent's peak memory on to its child, so the script reads its own.
_PEAK = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


class _Install(NamedTuple):
    """A folder that holds the package, and in which the processes run."""

    folder: Path

    def run(self, *arguments: str) -> tuple[float, str]:
        """The wall time and the output of one Python process."""
        environment = os.environ | {"PYTHONPATH": str(self.folder)}
        began = time.perf_counter()
        ran = subprocess.run(
            [sys.executable, *arguments],
            cwd=self.folder,
            env=environment,
            check=True,
            capture_output=True,
            text=True,
        )
        return time.perf_counter() - began, ran.stdout


@contextmanager
def _fresh_install() -> Iterator[_Install]:
    if not Path("sparsify_plugin").is_dir():
        raise InputError("This benchmark installs the package, so run it in the checkout's root.")
    with tempfile.TemporaryDirectory() as folder:
        pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder]
        subprocess.run([*pip, "."], check=True, capture_output=True)
        yield _Install(Path(folder))


def _points(n: int, seed: int) -> list[list[int]]:
    points: list[list[int]] = generate("uniform", n, seed).space.data[:, :2].astype(int).tolist()
    return points


def _script(module: str, n: int, seed: int) -> str:
    return _SCRIPT.format(module=module, points=_points(n, seed))


def startup(folder: Path, out: Path) -> Table:
    """A script that solves one instance; medians over 16 instances, with the sides in turn."""
    rows = []
    with _fresh_install() as install:
        for n in (30, 50, 70, 100):
            floor, theirs, ours, peaks = [], [], [], []
            for seed in range(FRESH, FRESH + 16):
                floor.append(install.run("-c", "import numpy")[0])
                theirs.append(install.run("-c", _script("elkai", n, seed))[0])
                seconds, peak = install.run("-c", _script("adapters.elkai", n, seed) + _PEAK)
                ours.append(seconds)
                peaks.append(int(peak) / 1024)
            numpy_s, elkai_s, our_s = map(statistics.median, (floor, theirs, ours))
            rows.append(
                {
                    "cities": n,
                    "import numpy s": number(numpy_s, 3),
                    "elkai s": number(elkai_s, 3),
                    "our s": number(our_s, 3),
                    "ours over numpy's": factor(our_s / numpy_s),
                    "speed-up": factor(elkai_s / our_s),
                    "our peak MB": number(max(peaks), 0),
                }
            )
    return rows
