"""The solvers with and without a sparse graph, on the named suites."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from adapters import solve
from adapters.solving.options import checked_options
from adapters.solving.pipeline import solve_quietly

from ..cases.finding import Case, find_cases, named_cases
from ..families import generate
from ..report.content import report_content
from ..report.forms import write_report
from ..report.metrics import geometric_mean, scored_runs
from ..runs.measure import warm_up
from ..runs.protocol import TO_PROOF, TO_TARGET, Settings, Side, sides
from ..runs.runner import Plan, run_plan
from ..tables import Table, factor, number
from . import suites
from .sides import Timing, percent_above, timing_of, with_optima
from .suites import FRESH

EXACT = Settings("concorde", 45.0)


def _compare(
    cases: Sequence[Case], chosen: list[Side], seeds: int, settings: Settings, out: Path
) -> Table:
    """Write the full report to `out`, and return its overall table."""
    rows = run_plan(
        Plan(cases, chosen, seeds, settings, only=(TO_TARGET, TO_PROOF), first_seed=FRESH), out
    )
    write_report(rows, out)
    return report_content(rows, scored_runs(rows)).tables["Overall"]


def lkh(folder: Path, out: Path) -> Table:
    """The time until a tour is within 0.05% of the optimum, which every side is told.

    All sides take turns on three seeds. Ours has two more, to count its misses.
    """
    cases, every, settings = (
        named_cases(folder, suites.LKH),
        sides("lkh", ["auto"]),
        Settings("lkh", 20.0),
    )
    _compare(cases, every, 3, settings, out)
    return _compare(cases, every[-1:], 5, settings, out)


def concorde(folder: Path, out: Path) -> Table:
    """The tight graph on the Concorde suite, and the full proof on the Proof suite.

    They take turns with the baseline on three seeds, and share its runs on common instances.
    """
    full, tight, certified = sides("concorde", ["auto"], certify=True)
    parts = {"Concorde": (suites.CONCORDE, tight), "Proof": (suites.PROOF_SUITE, certified)}
    for names, side in parts.values():
        plan = Plan(named_cases(folder, names), [full, side], 3, EXACT, first_seed=FRESH)
        rows = run_plan(plan, out)
    write_report(rows, out)
    table = []
    for suite, (names, side) in parts.items():
        own = rows[rows["instance"].isin(names) & rows["method"].isin((full.name, side.name))]
        table += [
            {"suite": suite, **row}
            for row in report_content(own, scored_runs(own)).tables["Overall"]
        ]
    return table


def proof_small(folder: Path, out: Path) -> Table:
    """Full proofs of random instances, one after the other."""
    warm_up("concorde", "auto")
    rows = []
    for n, size in ((50, 60), (100, 40), (200, 20)):
        instances = (generate("uniform", n, FRESH + seed) for seed in range(size))
        pairs = [
            [timing_of(solve(each, "concorde", graph, certify=True)) for graph in ("full", "auto")]
            for each in instances
        ]
        theirs, ours = np.sum(pairs, axis=0)
        rows.append(
            {
                "cities": n,
                "instances": size,
                "plain call s": number(theirs[0] / size, 3),
                "certify s": number(ours[0] / size, 3),
                "wall": factor(theirs[0] / ours[0]),
                "CPU": factor(theirs[1] / ours[1]),
                "same lengths": bool(theirs[2] == ours[2]),
            }
        )
    return rows


def proof_steps(folder: Path, out: Path) -> Table:
    """What each change adds to the full proof, on three of the Proof suite. One seed."""
    warm_up("concorde", "auto")
    results: dict[str, list[Timing]] = {}
    for instance, _ in with_optima(folder, suites.PROOF_SUITE[:3]):
        start = solve(instance, "builtin", seed=FRESH)
        call = partial(solve, instance, "concorde", seed=FRESH)
        warm = call(graph="full", initial_tour=start.tour)
        for name, timing in {
            "the plain call": timing_of(call(graph="full")),
            "from our tour": Timing(*np.add(timing_of(warm), timing_of(start)._replace(length=0))),
            "our driver, one core": timing_of(call(certify=True, threads=1)),
            "our driver, all cores": timing_of(call(certify=True)),
        }.items():
            results.setdefault(name, []).append(timing)
    return [
        {
            "run": name,
            "wall s": number(geometric_mean([t.wall for t in own])),
            "CPU s": number(geometric_mean([t.cpu for t in own])),
        }
        for name, own in results.items()
    ]


def concorde_generated(folder: Path, out: Path) -> Table:
    """The same on clustered, duplicate-heavy, road and non-metric instances."""
    chosen = sides("concorde", ["auto"])
    return _compare(find_cases(suites.GENERATED), chosen, 3, Settings("concorde", 30.0), out)


def concorde_large(folder: Path, out: Path) -> Table:
    """What `certify` has proved of pcb3038 when a minute is up."""
    warm_up("concorde", "auto")
    ((instance, optimum),) = with_optima(folder, ["pcb3038"])
    found = solve_quietly(
        instance, "auto", checked_options("concorde", FRESH, time_limit=60, certify=True)
    )
    proved, true = (
        math.nan if found.gap is None else 100 * found.gap,
        percent_above(found.length, optimum),
    )
    return [
        {
            "instance": instance.name,
            "status": found.status,
            "proved gap": number(proved, 3, "%"),
            "true gap": number(true, 3, "%"),
        }
    ]
