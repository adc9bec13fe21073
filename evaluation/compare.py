"""Solve instances on sparse and on complete graphs, and report the difference."""

import argparse
import hashlib
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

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

from .report.names import side_name
from .runs.protocol import Settings, Side, sides
from .runs.subjects import ALONE, CPSAT, PLAIN, SUBJECTS, TO_PROOF

if TYPE_CHECKING:
    from .runs.runner import Plan


class Defaults(NamedTuple):
    """What a solver is run with, unless options say otherwise."""

    seeds: int
    time_limit: float  # seconds per run
    demo: tuple[str, ...]  # the instances, if none is named; all of them take seconds


_LKH = Defaults(3, 30.0, ("uniform:150", "road:80", "embedding:80"))
DEFAULTS = {
    "lkh": _LKH,
    "builtin": _LKH,
    "concorde": Defaults(1, 120.0, ("uniform:100", "uniform:200", "nonmetric:100")),
    CPSAT: Defaults(1, 60.0, ("uniform:50", "embedding:50")),
}
DEMO_SEEDS = 1
DEMO_TIME_LIMIT = 5.0


def _parser() -> argparse.ArgumentParser:
    parser = new_parser("tsp-compare", __doc__)
    add = parser.add_argument
    add(
        "instances",
        nargs="*",
        metavar="INSTANCE",
        help="a file, a folder, or FAMILY:CITIES[:SEED] with a family such as uniform, clustered, "
        "road or embedding (default: a short demo)",
    )
    add("--solver", choices=SUBJECTS, default=DEFAULT_SOLVER, help="default: %(default)s")
    add("--out", type=Path, metavar="DIR", help="resumed if it has rows (default: under results/)")
    add("--methods", default="auto", metavar="A,B", help=f"from {', '.join(METHODS)}")
    add(
        "--graph",
        action="append",
        default=[],
        metavar="FILE|FILE.py:FUNCTION",
        help="a graph of your own, to be judged beside ours; may be repeated",
    )
    add("--seeds", type=int, metavar="N", help="how many (default: 3 for LKH, and else 1)")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="per run (default: 30; CP-SAT: 60; Concorde: 120)",
    )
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
        help="from plain, equal_quality, equal_time, proof, recall, graph_alone, "
        "graph_to_optimum (default: all that the solver has)",
    )
    add("--certify", action="store_true", help="also time the solver with certify=True")
    add("--jobs", type=int, default=1, help="runs at a time on this machine")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--report-only", action="store_true", help="rebuild the reports from the rows in --out")
    add_task_options(parser)
    add_reading_options(parser)
    return parser


def _run(arguments: argparse.Namespace) -> None:
    from .report.forms import PARTS, tables_as_text, write_report
    from .runs.rows import ERROR, read_rows

    if not arguments.report_only:
        folder, rows = _measure(arguments)
    elif arguments.out is not None:
        folder, rows = arguments.out, read_rows(arguments.out / "results.csv")
    else:
        raise InputError("--report-only needs --out, the folder that holds results.csv.")
    content = write_report(rows, folder)
    if arguments.instances or arguments.report_only:  # the demo leaves its tables to the report
        print(tables_as_text(content), end="\n\n")
    print("\n".join(content.answer), flush=True)
    note(f"The report is {folder / 'report.html'}, beside summary.md, results.csv and {PARTS}/.")
    if (rows["outcome"] == ERROR).all():
        kind = InputError if rows["reason"].str.match("Input|NoTour").all() else SolverError
        raise kind(f"Nothing could be measured. {rows['reason'].iloc[0].partition(': ')[2]}")


def _measure(arguments: argparse.Namespace) -> tuple[Path, Any]:
    """Run what is still to be run, and return the folder of the results, and their rows."""
    from .runs.runner import run_plan

    plan = _plan(arguments)
    if plan.scheduler is None:
        SUBJECTS[arguments.solver].require_installed()
    if plan.settings.jobs > 1 or plan.scheduler:
        note("warning: Parallel runs blur timings. For figures to publish, run one at a time.")
    folder = arguments.out or _default_folder(plan)
    return folder, run_plan(plan, folder, None if arguments.instances else _tell_headline)


def _plan(arguments: argparse.Namespace) -> "Plan":
    from .cases.finding import find_cases
    from .runs.runner import Plan

    defaults = DEFAULTS[arguments.solver]
    if not arguments.instances:
        defaults = defaults._replace(seeds=DEMO_SEEDS, time_limit=DEMO_TIME_LIMIT)
    seeds = defaults.seeds if arguments.seeds is None else arguments.seeds
    limit = defaults.time_limit if arguments.time_limit is None else arguments.time_limit
    settings = Settings(
        arguments.solver,
        limit,
        arguments.tolerance,
        arguments.effort,
        arguments.jobs,
        cluster=bool(arguments.scheduler),
    )
    only = arguments.experiments.split(",") if arguments.experiments else []
    return Plan(
        sides=_sides(arguments),
        seeds=whole_number("--seeds", seeds, 1),
        settings=settings,
        scheduler=arguments.scheduler,
        reading=reading_options(arguments),
        task=task_options(arguments),
        only=[one_of("experiment", name.strip(), settings.experiments) for name in only],
        cases=find_cases(arguments.instances or defaults.demo, reading_options(arguments)),
    )


def _sides(arguments: argparse.Namespace) -> list[Side]:
    from .runs.own_graphs import own_function

    if arguments.certify and arguments.solver == CPSAT:
        raise InputError(
            "--certify does not apply to CP-SAT. For a graph that is proved to hold an optimal "
            "tour, use --methods safe."
        )
    methods = [one_of("method", name.strip(), METHODS) for name in arguments.methods.split(",")]
    own_function.cache_clear()  # in a notebook, it may have been edited since the last call
    for name in arguments.graph:
        own_function(name)  # a wrong name fails now, and not in every run
    chosen = sides(arguments.solver, methods, arguments.certify, arguments.graph)
    if arguments.solver == "builtin" and not (arguments.scheduler or SOLVERS["lkh"].installed):
        note("warning: LKH is not installed, so there is no baseline, and no graph_alone.")
        return [side for side in chosen if side.arguments.get("solver") != "lkh"]
    return chosen


def _default_folder(plan: "Plan") -> Path:
    """The same for the same comparison, so that it resumes; temporary if we cannot write here."""
    from .runs.machine import machine, versions

    about = repr((plan, plan.threads, versions(), machine()))
    name = f"{plan.settings.solver}-{hashlib.sha256(about.encode()).hexdigest()[:8]}"
    folder = Path("results", name)
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if nearest.is_dir() and os.access(nearest, os.W_OK):
        return folder
    folder = Path(tempfile.mkdtemp(prefix=f"tsp-compare-{name}-"))
    note(f"Cannot write to results/ here, so the results go to {folder}; --out names a folder.")
    return folder


def _tell_headline(row: Mapping[str, Any]) -> None:
    """Show the demo's main runs as they end."""
    experiment = ALONE if row["solver"] == CPSAT else PLAIN
    shown = row["experiment"] in (experiment, TO_PROOF) and "length" in row
    if shown and row["method"] not in ("one_run", "popmusic"):
        name = side_name(row["method"], row["experiment"], row["solver"])
        note(f"{row['instance']:15}{name:33}{row['seconds']:7.3f} s   length {row['length']:.12g}")


def main(argv: Sequence[str] | None = None) -> int:
    """Run `tsp-compare`."""
    return run_command(_parser(), _run, argv)


if __name__ == "__main__":
    raise SystemExit(main())
