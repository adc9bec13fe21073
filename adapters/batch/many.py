"""`solve_many`: thousands of instances, with one result or failure for each."""

from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import Any

from sparsify_plugin._basics import METHODS, one_of, public, warn
from sparsify_plugin._runtime import progress_bar
from sparsify_plugin.errors import InputError, SolverWarning
from sparsify_plugin.io import as_instance, taken_reading
from sparsify_plugin.problem import Constraints, Instance, taken_constraints

from .._process.parallel import run_tasks, threads_per_task
from ..solvers import DEFAULT_SOLVER, SOLVERS
from ..solvers.search import MOST_RUNS
from ..solving.options import SolveOptions, checked_options
from ..solving.pipeline import solve_quietly
from ..solving.solution import Solution


@public("adapters")
@dataclass(frozen=True)
class Failure:
    """What stands in the results for an instance that could not be solved.

    Attributes
    ----------
    index, error, status
        Its place in the input, the exception, and "error".

    Examples
    --------
    >>> solve_many(["absent.tsp"])[0].status
    'error'
    """

    index: int
    error: BaseException
    status: str = "error"


@dataclass(frozen=True)
class _Item:
    index: int
    instance: Instance


def _solve_item(
    graph: str, options: SolveOptions, constraints: Constraints, most_runs: int, item: _Item
) -> Solution:
    return solve_quietly(item.instance, graph, options, constraints, most_runs=most_runs)


def solve_many(
    instances: Iterable[Any],
    solver: str = DEFAULT_SOLVER,
    graph: str = "auto",
    seed: int = 0,
    *,
    jobs: int = 1,
    scheduler: Any = None,
    progress: bool = True,
    **options: Any,
) -> list[Solution | Failure]:
    """Return a `Solution` or `Failure` for each, in order.

    Parameters
    ----------
    instances : iterable
        Files are read here, so workers need no shared disk.
    solver, graph, seed, **options
        Those of `solve`; they hold for each instance.
    jobs, scheduler
        Processes that share this machine; or the address or client of a Dask cluster.
    progress : bool
        Show a bar on a terminal.

    Examples
    --------
    >>> [each.length for each in solve_many([[(0, 0), (3, 0), (3, 4), (0, 4)]] * 2)]
    [14.0, 14.0]
    """
    if isinstance(instances, str | PathLike | Instance):
        raise InputError(
            "solve_many takes a list of instances, such as load_many gives. For one, use solve."
        )
    given = {name: value for name, value in options.items() if value is not None}
    most_runs = given.pop("most_runs", MOST_RUNS)  # no option, but callers of 0.2.0 may pass it
    reading = taken_reading(given)
    constraints = taken_constraints(given)
    checked = checked_options(
        solver, seed, **{"threads": threads_per_task(jobs, scheduler), **given}
    )
    task = partial(
        _solve_item, one_of("graph", graph, (*METHODS, "full")), checked, constraints, most_runs
    )
    if scheduler is None:
        SOLVERS[solver].library()
    results: dict[int, Solution | Failure] = {}
    total = len(instances) if isinstance(instances, Sized) else None
    with progress_bar("solving" if progress else None, total) as step:

        def items() -> Iterator[_Item]:
            for index, source in enumerate(instances):
                try:
                    yield _Item(index, as_instance(source, **reading))
                except InputError as error:
                    results[index] = Failure(index, error)
                    step()

        for item, outcome in run_tasks(task, items(), jobs, scheduler):
            results[item.index] = (
                outcome if isinstance(outcome, Solution) else Failure(item.index, outcome)
            )
            step()
    ordered = [results[index] for index in range(len(results))]
    if warned := sum(isinstance(result, Solution) and bool(result.warnings) for result in ordered):
        message = f"{warned} of {len(ordered)} solutions have a warning; see their `warnings`."
        warn(message, SolverWarning)
    return ordered
