"""Running sides through the comparison's own runner, and summing up its rows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from sparsify_plugin._runtime.pools import process_pool
from sparsify_plugin.errors import SolverError

from ..cases.finding import Case, find_cases
from ..report.metrics import ours, scored_runs, versus
from ..runs.protocol import NO_LIMIT, Settings, Side
from ..runs.rows import ERROR
from ..runs.runner import Plan, run_plan
from ..runs.subjects import PLAIN, TO_PROOF
from ..tables import factor, number, share
from .suites import FRESH

GROUP = 8  # instances


def elkai(graph: str, name: str = "", **arguments: Any) -> Side:
    """elkai's own class for the graph "full"; else the drop-in's."""
    return Side(name or graph, {"call": "elkai", "graph": graph, **arguments})


def side(name: str, graph: str = "auto", **arguments: Any) -> Side:
    """A call of `solve`."""
    return Side(name, {"graph": graph, **arguments})


def generated_cases(
    families: Iterable[str], sizes: Iterable[int], count: int, first_seed: int = FRESH
) -> list[Case]:
    """`count` instances of each family and size."""
    sources = product(families, sizes, range(first_seed, first_seed + count))
    return [Case("{}:{}:{}".format(*source), source) for source in sources]


def atsp_cases(folder: Path) -> list[Case]:
    """TSPLIB's ATSP files, from the folder `atsp` beside the other."""
    return find_cases(sorted(map(str, (folder.parent / "atsp").glob("*.atsp"))))


def measured(
    cases: Sequence[Case],
    chosen: Sequence[Side],
    out: Path,
    solver: str = "lkh",
    limit: float = NO_LIMIT,
    **plan: Any,
) -> pd.DataFrame:
    """The scored runs of the sides, which take turns. Rows that `out` holds already are kept."""
    return scored_runs(_rows(cases, chosen, out, solver, limit, **plan))


def in_groups(
    cases: Sequence[Case],
    on_one_core: Sequence[Side],
    on_all_cores: Sequence[Side],
    out: Path,
    solver: str = "lkh",
    limit: float = NO_LIMIT,
    seeds: int = 1,
) -> pd.DataFrame:
    """Like `measured`, for slow baselines. The sides that use one core run two at a time.

    The others follow alone, on so many `seeds`, after every few instances. So a drift in the
    machine's speed still reaches all sides.
    """
    rows = []
    for first in range(0, len(cases), GROUP):
        group = cases[first : first + GROUP]
        rows.append(_rows(group, on_one_core, out / "one-core", solver, limit, jobs=2))
        if on_all_cores:
            rows.append(_rows(group, on_all_cores, out / "all-cores", solver, limit, seeds=seeds))
    return scored_runs(pd.concat(rows, ignore_index=True))


def _rows(
    cases: Sequence[Case],
    chosen: Sequence[Side],
    out: Path,
    solver: str,
    limit: float,
    jobs: int = 1,
    **plan: Any,
) -> pd.DataFrame:
    usual = Plan(
        cases,
        chosen,
        seeds=1,
        settings=Settings(solver, limit, jobs=jobs),
        only=(PLAIN, TO_PROOF),
        first_seed=FRESH,
        referenced=False,
    )
    rows = run_plan(replace(usual, **plan), out)
    rows = rows[rows["instance"].isin([case.name for case in cases])]
    errors = rows[rows["outcome"] == ERROR]
    if len(errors):
        raise SolverError(f"A run failed. {errors['reason'].iloc[0]}")
    return rows


def summary(
    runs: pd.DataFrame, by: str | None = None, baseline: str = "full"
) -> list[dict[str, object]]:
    """Each of our sides against a baseline, over all runs or `by` "n", "family" or "instance".

    Seconds are medians. The lowest speed-up is that of the instance with the lowest median.
    """
    runs = ours(runs).assign(family=lambda own: own["instance"].str.split(":").str[0], all="all")
    table = []
    for (group, method), own in runs.groupby([by or "all", "method"], sort=False):
        theirs, ratios = own[f"wall_of_{baseline}"], own[f"wall_vs_{baseline}"]
        table.append(
            {
                "instances": f"{group:.0f} cities" if by == "n" else group,
                "side": method,
                "against": baseline,
                "its s": number(theirs.median(), 4),
                "our s": number(own["wall"].median(), 4),
                "median": factor(ratios.median()),
                "lowest": factor(ratios.groupby(own["instance"]).median().min()),
                "in total": factor(theirs.sum(min_count=1) / own["wall"].sum()),
                "median in CPU time": factor(own[f"cpu_vs_{baseline}"].median()),
                **versus(own, baseline),
                "its runs cut": share(own[f"cut_of_{baseline}"] > 0),
                "at best length": share(own["at_reference"]),
                "worst gap": number(own["gap"].max(), 4, "%"),
                "found by LKH": share(own["found_by"] == "lkh"),
            }
        )
    return table


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call it where no earlier work has raised the peak of memory."""
    with process_pool(1) as pool:
        return pool.submit(function, *arguments).result()


def peak_bytes() -> int:
    """The most memory that this process has held, on Linux."""
    return 1024 * int(
        Path("/proc/self/status").read_text(encoding="utf-8").split("VmHWM:")[1].split()[0]
    )
