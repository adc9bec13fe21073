"""The proved lower bound: how close it comes, and how soon."""

import json
import math
import time
from pathlib import Path
from typing import NamedTuple

from adapters.call import solve
from sparsify_plugin._runtime import Workers
from sparsify_plugin.checkers.bound import sealed_bound, verify_bound
from sparsify_plugin.graphs.call import lower_bound
from sparsify_plugin.io import load
from sparsify_plugin.problem import Instance, reduce_task
from sparsify_plugin.proof.bound import LowerBound, guiding_tour

from ..families import SIDE, generate
from ..tables import Table, factor, number
from .harness import in_new_process, peak_bytes
from .large import ASYMPTOTE, percent_above
from .suites import FRESH, LARGEST

# Optimal lengths, from TSPLIB95 (G. Reinelt). The last two are drilling problems with long rows of
# holes, on which the bound is at its weakest.
OPTIMA = {
    "pr2392": 378032, "pcb3038": 137694, "rl5915": 565530,
    **{name: LARGEST[name] for name in ("rl11849", "usa13509", "d18512")},
    "d2103": 80450, "fl3795": 28772,
}  # fmt: skip
GENERATED = (
    ("uniform", 10_000), ("clustered", 10_000), ("lattice", 2000), ("duplicates", 3000),
    ("road", 1000), ("oneway", 1000),
)  # fmt: skip
PLOTTED = ("pr2392", "rl5915", "usa13509", "d18512", "uniform:10000", "clustered:10000")
CHECKED = "d18512"


class Run(NamedTuple):
    """The work of `lower_bound`, with the quick tour that guides it."""

    trace: list[tuple[float, float]]  # seconds, and each better bound
    seconds: float
    cpu_seconds: float
    peak_bytes: int


def _run(instance: Instance, certificate: Path | None = None) -> Run:
    reduction, workers, trace = reduce_task(instance, narrow=False), Workers(), []
    began, cpu_began = time.perf_counter(), time.process_time()

    def note(value: float) -> None:
        trace.append((time.perf_counter() - began, reduction.bound_out(value)))

    bound = LowerBound(reduction.reduced, None, FRESH, note)
    bound.improve(workers, tour=guiding_tour(reduction.reduced, FRESH, workers))
    run = Run(trace, time.perf_counter() - began, time.process_time() - cpu_began, peak_bytes())
    if certificate is not None:
        content = sealed_bound(bound.certificate(reduction))
        certificate.write_text(json.dumps(content, separators=(",", ":")))
    return run


def _our_length(instance: Instance) -> float:
    return solve(instance, "builtin", seed=FRESH).length


def _row(name: str, n: int, length: float, run: Run) -> dict[str, object]:
    early = max((value for at, value in run.trace if at <= n / 4000), default=math.nan)
    return {
        "instance": name,
        "against": "the optimum" if name in OPTIMA else "our tour",
        "proved gap": number(percent_above(length, run.trace[-1][1]), 3, "%"),
        "wall s": number(run.seconds, 1),
        "CPU s": number(run.cpu_seconds, 1),
        "wall s per 1,000": number(1000 * run.seconds / n),
        "gap at 0.25 s per 1,000": number(percent_above(length, early), 3, "%"),
    }


def _plot(curves: dict[str, tuple[float, Run]], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import StrMethodFormatter

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="wall seconds", ylabel="proved gap, %")
    for name, (length, run) in curves.items():
        seconds, values = zip(*run.trace, strict=True)
        gaps = [percent_above(length, value) for value in values]
        axes.loglog(seconds, gaps, drawstyle="steps-post", label=name)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=130)


def _checking_time(instance: Instance, certificate: Path, run: Run) -> str:
    began = time.perf_counter()
    proved = verify_bound(instance, certificate)
    assert proved == run.trace[-1][1], "the certificate proves another bound"
    return f"{time.perf_counter() - began:.1f} s for {certificate.stat().st_size / 1e6:.1f} MB"


def bounds(folder: Path, out: Path) -> Table:
    """The gap that the bound proves when left alone. It also draws the gap against time."""
    lower_bound(generate("uniform", 1000, FRESH))  # so that no run pays for an import
    instances = {name: load(folder / f"{name}.tsp") for name in OPTIMA}
    instances |= {f"{family}:{n}": generate(family, n, FRESH) for family, n in GENERATED}
    rows, curves, certificate = [], {}, out / f"{CHECKED}.json"
    for name, instance in instances.items():
        length = OPTIMA.get(name) or _our_length(instance)
        run = _run(instance, certificate if name == CHECKED else None)
        checking = _checking_time(instance, certificate, run) if name == CHECKED else "-"
        rows.append(_row(name, instance.n, length, run) | {"checking its certificate": checking})
        if name in PLOTTED:
            curves[name] = length, run
    _plot(curves, out / "bounds.png")
    return rows


def _uniform_run(n: int) -> Run:
    lower_bound(generate("uniform", 1000, FRESH))
    return _run(generate("uniform", n, FRESH))


def bounds_large(folder: Path, out: Path) -> Table:
    """Ten times the cities: the gap, the time and the memory, each in a process of its own."""
    small, large = (in_new_process(_uniform_run, n) for n in (10_000, 100_000))
    length = _our_length(generate("uniform", 100_000, FRESH))
    growth = {
        "time over 10,000's": factor(large.seconds / small.seconds),
        "peak GB": number(large.peak_bytes / 1e9),
        "memory over 10,000's": factor(large.peak_bytes / small.peak_bytes),
    }
    return [_row("uniform:100000", 100_000, length, large) | growth]


def bounds_limits(folder: Path, out: Path) -> Table:
    """What `lower_bound` gives for a million cities under a short limit."""
    instance, rows = generate("uniform", 1_000_000, FRESH), []
    for limit in (1, 5):
        began = time.perf_counter()
        share = lower_bound(instance, time_limit=limit) / (ASYMPTOTE * SIDE * instance.n**0.5)
        seconds = time.perf_counter() - began
        rows.append(
            {
                "limit s": limit,
                "wall s": number(seconds, 1),
                "bound, of the asymptote": number(100 * share, 1, "%"),
            }
        )
    return rows
