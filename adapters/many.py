"""`solve_many`: thousands of instances, with one result or failure for each."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from os import PathLike
from typing import Any

from sparsify_plugin._basics import METHODS, READING_OPTIONS, entry_point, one_of, public, warn
from sparsify_plugin._runtime import progress_bar
from sparsify_plugin.errors import InputError, SolverWarning
from sparsify_plugin.io import as_instance, taken_reading
from sparsify_plugin.problem import Constraints, Instance, taken_constraints
from sparsify_plugin.solving.pipeline import solve_quietly
from sparsify_plugin.solving.solution import Solution

from ._process.parallel import run_tasks, threads_per_task
from .options import CHECKS, SolveOptions, checked_options
from .solvers import DEFAULT_SOLVER, SOLVERS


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
    graph: Any


def _solve_item(options: SolveOptions, constraints: Constraints, item: _Item) -> Solution:
    return solve_quietly(item.instance, item.graph, options, constraints)


@entry_point(*CHECKS, *Constraints._fields, *READING_OPTIONS)
def solve_many(
    instances: Iterable[Any],
    solver: str = DEFAULT_SOLVER,
    graph: str | Sequence[Any] = "auto",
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
    graph : str or list
        The name of a method, or a graph for each instance.
    solver, seed, **options
        Those of `solve`, such as `time_limit` and `gap`; they hold for each instance.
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
    reading = taken_reading(given)
    constraints = taken_constraints(given)
    checked = checked_options(
        solver, seed, **{"threads": threads_per_task(jobs, scheduler), **given}
    )
    if (jobs > 1 or scheduler is not None) and given.keys() & {"callback", "cancel"}:
        raise InputError(
            "callback and cancel cannot reach another process. Drop them, or jobs and scheduler."
        )
    if isinstance(graph, str):
        graphs: Iterable[Any] = repeat(one_of("graph", graph, (*METHODS, "full")))
    else:
        instances = instances if isinstance(instances, Sized) else list(instances)
        graphs = _one_for_each(graph, len(instances))
    task = partial(_solve_item, checked, constraints)
    if scheduler is None:
        SOLVERS[solver].require()
    results = _solve_all(task, instances, graphs, reading, jobs, scheduler, progress)
    warned = sum(isinstance(result, Solution) and bool(result.warnings) for result in results)
    if warned:
        message = f"{warned} of {len(results)} solutions have a warning; see their `warnings`."
        warn(message, SolverWarning)
    return results


def _one_for_each(graphs: Sequence[Any], count: int) -> Sequence[Any]:
    if not isinstance(graphs, list | tuple) or len(graphs) != count:
        raise InputError(
            f"graph must be a method's name, or a list with a graph for each of the {count} "
            "instances. Graph.from_scores and Graph.from_neighbours make that list from a model's "
            "heat maps or neighbours."
        )
    return graphs


def _solve_all(
    task: Callable[[_Item], Solution],
    sources: Iterable[Any],
    graphs: Iterable[Any],
    reading: dict[str, Any],
    jobs: int,
    scheduler: Any,
    progress: bool,
) -> list[Solution | Failure]:
    """Each source is read only when a worker is ready for it."""
    results: dict[int, Solution | Failure] = {}
    total = len(sources) if isinstance(sources, Sized) else None
    with progress_bar("solving" if progress else None, total) as step:

        def items() -> Iterator[_Item]:
            for index, (source, graph) in enumerate(zip(sources, graphs, strict=False)):
                try:
                    yield _Item(index, as_instance(source, **reading), graph)
                except InputError as error:
                    results[index] = Failure(index, error)
                    step()

        for item, outcome in run_tasks(task, items(), jobs, scheduler):
            if isinstance(outcome, Solution):
                results[item.index] = outcome
            else:
                results[item.index] = Failure(item.index, outcome)
            step()
    return [results[index] for index in range(len(results))]
