"""How time and memory grow with the number of cities."""

import math
import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from sparsify_plugin import sparsify

from ..families import generate
from ..tables import Table, factor, number
from .suites import FRESH


def peak_bytes() -> int:
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # unlike ru_maxrss, this does not start from the parent's peak
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def _measure(family: str, n: int, seed: int, method: str, samples: int | None) -> tuple[float, ...]:
    sparsify(generate(family, 400), method, samples=samples)
    instance, before = generate(family, n, seed), peak_bytes()
    wall, cpu = time.perf_counter(), time.process_time()
    graph = sparsify(instance, method, seed, samples=samples)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    return wall, cpu, peak_bytes(), peak_bytes() - before, graph.edges_per_node


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call it where no earlier work has raised the peak of memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _medians(family: str, n: int, method: str, samples: int | None = None) -> list[float]:
    """Over three seeds (one for a million cities), each in a new process."""
    runs = []
    for seed in range(FRESH, FRESH + (3 if n < 1_000_000 else 1)):
        runs.append(in_new_process(_measure, family, n, seed, method, samples))
    return [statistics.median(column) for column in zip(*runs, strict=True)]


def scale(folder: Path, out: Path) -> Table:
    """The default method from 10,000 to 1,000,000 cities."""
    rows = []
    for family, sizes in (
        ("uniform", (10_000, 100_000, 1_000_000)),
        ("clustered", (10_000, 100_000)),
    ):
        before = math.nan
        for n in sizes:
            wall, cpu, peak, _, density = _medians(family, n, "auto")
            rows.append(
                {
                    "instance": f"{family}:{n}",
                    "edges per node": number(density),
                    "wall s": number(wall),
                    "CPU s": number(cpu),
                    "growth": factor(wall / before),
                    "peak GB": number(peak / 1e9),
                }
            )
            before = wall
    return rows


def sampled(folder: Path, out: Path) -> Table:
    """The paper's method with 100 samples per edge, from 500 to 5,000 cities."""
    rows, first = [], math.nan
    for n in (500, 1500, 5000):
        wall, _, _, added, _ = _medians("uniform", n, "frequency", 100)
        first = wall if n == 500 else first
        rows.append(
            {
                "cities": n,
                "wall s": number(wall),
                "exponent from 500": number(
                    math.log(wall / first, n / 500) if n > 500 else math.nan
                ),
                "added bytes per pair": number(added / (n * (n - 1) / 2), 1),
            }
        )
    return rows
