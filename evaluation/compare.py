"""Solve instances on sparse and on complete graphs, and report the difference."""

import argparse
import hashlib
from collections.abc import Sequence
from pathlib import Path

from adapters.solvers import DEFAULT_SOLVER, SOLVERS
from sparsify_plugin._basics import (
    METHODS,
    add_reading_options,
    add_task_options,
    new_parser,
    note,
    one_of,
    reading_options,
    run_command,
    task_options,
    whole_number,
)
from sparsify_plugin.errors import InputError, SolverError

from .runs.protocol import Settings, sides

# By whether the solver proves its tours:
BUILT_IN = {
    False: ("uniform:200", "clustered:300", "embedding:200"),
    True: ("uniform:200", "road:200", "embedding:200"),
}
# seeds, and seconds per run
DEFAULTS = {False: (3, 30.0), True: (1, 120.0)}
BUILT_IN_DEFAULTS = {False: (1, 4.0), True: (1, 5.0)}


def _parser() -> argparse.ArgumentParser:
    parser = new_parser("tsp-compare", __doc__)
    add = parser.add_argument
    add(
        "instances",
        nargs="*",
        metavar="INSTANCE",
        help="a file, a folder, or FAMILY:CITIES[:SEED] with a family such as uniform, clustered, "
        "road or embedding (default: a built-in suite, with fewer seeds and "
        "less time)",
    )
    add("--solver", choices=SOLVERS, default=DEFAULT_SOLVER, help="default: %(default)s")
    add("--out", type=Path, metavar="DIR", help="resumed if it has rows (default: under results/)")
    add("--methods", default="auto", metavar="A,B", help=f"from {', '.join(METHODS)}")
    add(
        "--graph",
        action="append",
        default=[],
        metavar="FILE|FILE.py:FUNCTION",
        help="a graph of your own, for recall and graph_alone; may be repeated",
    )
    add("--seeds", type=int, metavar="N", help="how many (default: 3 for LKH, 1 for Concorde)")
    add("--time-limit", type=float, metavar="SECONDS", help="per run (default: 30; Concorde: 120)")
    add(
        "--tolerance",
        type=float,
        default=Settings.tolerance,
        metavar="PERCENT",
        help="LKH's target above the reference (default: %(default)s)",
    )
    add(
        "--effort",
        type=float,
        default=Settings.effort,
        metavar="SECONDS",
        help="LKH's equal time per 1,000 cities; 0 skips that part (default: %(default)s)",
    )
    add(
        "--experiments",
        metavar="A,B",
        help="from plain, equal_quality, equal_time, proof, recall, graph_alone (default: all)",
    )
    add("--certify", action="store_true", help="also time the solver with certify=True")
    add("--jobs", type=int, default=1, help="runs at a time on this machine")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--report-only", action="store_true", help="rebuild the reports from the rows in --out")
    add_task_options(parser)
    add_reading_options(parser)
    return parser


def _run(arguments: argparse.Namespace) -> None:
    from .report.forms import write_report
    from .runs.rows import ERROR, read_rows

    if not arguments.report_only:
        folder = _measure(arguments)
    elif (folder := arguments.out) is None:
        raise InputError("--report-only needs --out, the folder that holds results.csv.")
    rows = read_rows(folder / "results.csv")
    print(write_report(rows, folder))
    note(f"Wrote results.csv, report.html and summary.md in {folder}")
    if (rows["outcome"] == ERROR).all():
        kind = InputError if rows["reason"].str.match("Input|NoTour").all() else SolverError
        raise kind(f"Nothing could be measured. {rows['reason'].iloc[0].partition(': ')[2]}")


def _measure(arguments: argparse.Namespace) -> Path:
    from .cases.finding import find_cases
    from .runs.graphs import own_function
    from .runs.machine import machine, versions
    from .runs.runner import Plan, run_plan

    solver, scheduler = arguments.solver, arguments.scheduler
    methods = [one_of("method", name.strip(), METHODS) for name in arguments.methods.split(",")]
    for name in arguments.graph:
        own_function(name)
    proves = SOLVERS[solver].proves
    seeds, limit = (DEFAULTS if arguments.instances else BUILT_IN_DEFAULTS)[proves]
    seeds = seeds if arguments.seeds is None else whole_number("--seeds", arguments.seeds, 1)
    limit = limit if arguments.time_limit is None else arguments.time_limit
    settings = Settings(
        solver, limit, arguments.tolerance, arguments.effort, arguments.jobs, bool(scheduler)
    )

    cases = find_cases(arguments.instances or BUILT_IN[proves], reading_options(arguments))
    only = arguments.experiments.split(",") if arguments.experiments else []
    chosen = sides(solver, methods, arguments.certify, arguments.graph)
    if solver == "builtin" and scheduler is None and not SOLVERS["lkh"].installed:
        note("warning: LKH is not installed, so there is no baseline, and no graph_alone.")
        chosen = [side for side in chosen if side.arguments.get("solver") != "lkh"]
    plan = Plan(
        cases,
        chosen,
        seeds,
        settings,
        scheduler,
        reading_options(arguments),
        task_options(arguments),
        [one_of("experiment", name, settings.experiments) for name in only],
    )
    about = repr((plan, plan.threads, versions(), machine()))
    if scheduler is None:
        SOLVERS[solver].library()
    if settings.jobs > 1 or scheduler:
        note("warning: Parallel runs blur timings. For figures to publish, run one at a time.")
    folder = arguments.out or Path(
        "results", f"{solver}-{hashlib.sha256(about.encode()).hexdigest()[:8]}"
    )
    run_plan(plan, folder)
    return Path(folder)


def main(argv: Sequence[str] | None = None) -> int:
    """Run `tsp-compare`."""
    return run_command(_parser(), _run, argv)


if __name__ == "__main__":
    raise SystemExit(main())
