"""`solve_many`: thousands of instances, with one result or failure for each."""

import warnings
from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass, fields
from functools import partial
from os import PathLike
from typing import Any

from sparsify_plugin.checks import one_of
from sparsify_plugin.errors import InputError, SolverWarning
from sparsify_plugin.formats.loading import as_instance
from sparsify_plugin.instances.instance import Instance
from sparsify_plugin.names import METHODS
from sparsify_plugin.workers import progress_bar

from .libraries import library
from .options import Options
from .parallel import run_tasks, threads_per_task
from .solution import Solution
from .solving import solve_quietly


@dataclass(frozen=True)
class Failure:
    """What stands in the results for an instance that could not be solved."""

    index: int
    error: BaseException
    status: str = "error"


@dataclass(frozen=True)
class _Item:
    index: int
    instance: Instance


def _solve_item(graph: str, options: Options, item: _Item) -> Solution:
    return solve_quietly(item.instance, graph, options)


def solve_many(
    instances: Iterable[Any],
    solver: str = "lkh",
    graph: str = "auto",
    seed: int = 0,
    *,
    jobs: int = 1,
    scheduler: Any = None,
    progress: bool = True,
    **options: Any,
) -> list[Solution | Failure]:
    """Solve each instance as `solve` would, and return the results in order.

    `jobs` processes share this machine; or `scheduler`, an address or a client, names a Dask
    cluster. Files are read here, so workers need no shared disk. The `progress` bar shows on a
    terminal. Other `options` are those of `solve`, and hold for each instance.
    """
    if isinstance(instances, str | PathLike | Instance):
        raise InputError("solve_many takes a list of instances. For one instance, use solve.")
    if unknown := set(options) - {field.name for field in fields(Options)}:
        raise InputError(f"solve_many has no option {min(unknown)!r}; drop it, or use solve.")
    given = {name: value for name, value in options.items() if value is not None}
    checked = Options(solver, seed, **{"threads": threads_per_task(jobs, scheduler), **given})
    task = partial(_solve_item, one_of("graph", graph, (*METHODS, "full")), checked)
    if scheduler is None:
        library(solver)
    results: dict[int, Solution | Failure] = {}
    total = len(instances) if isinstance(instances, Sized) else None
    with progress_bar("solving" if progress else None, total) as step:

        def items() -> Iterator[_Item]:
            for index, source in enumerate(instances):
                try:
                    yield _Item(index, as_instance(source))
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
        warnings.warn(message, SolverWarning, stacklevel=2)
    return ordered
