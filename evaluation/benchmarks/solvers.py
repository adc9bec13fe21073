"""The solvers with and without a sparse graph, on the named suites."""

from collections.abc import Sequence
from pathlib import Path

from adapters import solve
from sparsify_plugin import load_tour

from ..cases.finding import Case, find_cases, named_cases
from ..report.content import report_content
from ..report.forms import write_report
from ..report.metrics import scored_runs
from ..runs.measure import warm_up
from ..runs.protocol import Settings, Side, sides
from ..runs.runner import Plan, run_plan
from ..tables import Table, number
from . import suites

LARGE_SECONDS, LARGE_SEEDS = 20.0, 1


def _compare(
    cases: Sequence[Case], chosen: list[Side], seeds: int, settings: Settings, out: Path
) -> Table:
    """Write the full report to `out`, and return its overall table."""
    rows = run_plan(Plan(cases, chosen, seeds, settings), out)
    write_report(rows, out)
    return report_content(rows, scored_runs(rows)).tables["Overall"]


def lkh(folder: Path, out: Path) -> Table:
    """Time to within 0.05%, and optimal tours in equal time. One side keeps LKH's 5-opt moves."""
    five_opt = Side("auto, 5-opt", {"graph": "auto", "lkh_parameters": {"MOVE_TYPE": 5}})
    chosen = [*sides("lkh", ["auto"]), five_opt]
    return _compare(named_cases(folder, suites.LKH), chosen, 5, Settings("lkh", 20.0), out)


def concorde(folder: Path, out: Path) -> Table:
    """The tight graph against the complete one; and, on the first seed, a certified solve."""
    cases, settings = named_cases(folder, suites.CONCORDE), Settings("concorde", 90.0)
    run_plan(Plan(cases, sides("concorde", ["auto"], certify=True), 1, settings), out)
    return _compare(cases, sides("concorde", ["auto"]), 3, settings, out)


def concorde_generated(folder: Path, out: Path) -> Table:
    """The same on clustered, duplicate-heavy, road and non-metric instances."""
    chosen = sides("concorde", ["auto"])
    return _compare(find_cases(suites.GENERATED), chosen, 3, Settings("concorde", 30.0), out)


def concorde_large(folder: Path, out: Path) -> Table:
    """Concorde on the tight graph, then LKH alone for as long as that took."""
    rows = []
    warm_up("concorde", "auto")
    for case in named_cases(folder, suites.LARGE):
        instance = case.instance()
        optimum = instance.tour_length(load_tour(str(case.tour_file)))
        for seed in range(LARGE_SEEDS):
            exact = solve(instance, "concorde", seed=seed, time_limit=LARGE_SECONDS)
            alone = solve(instance, "lkh", seed=seed, time_limit=exact.seconds, target=optimum)
            rows.append(
                {
                    "instance": case.name,
                    "seed": seed,
                    "seconds": number(exact.seconds, 1),
                    "Concorde status": exact.status,
                    "Concorde gap": number(100 * (exact.length / optimum - 1), 4, "%"),
                    "LKH gap": number(100 * (alone.length / optimum - 1), 4, "%"),
                    "LKH seconds": number(alone.seconds, 1),
                }
            )
    return rows
