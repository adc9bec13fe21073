"""`solve` and `safe_graph`, as users call it."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from sparsify_plugin._basics import READING_OPTIONS, entry_point, warn
from sparsify_plugin.errors import SolverWarning
from sparsify_plugin.problem import Constraints, Graph, constrained, taken_constraints
from sparsify_plugin.solving.pipeline import solve_quietly
from sparsify_plugin.solving.solution import Solution

from .options import checked_options, refuse_option
from .solvers import DEFAULT_SOLVER


@entry_point(*READING_OPTIONS)
def solve(
    instance: Any,
    solver: str = DEFAULT_SOLVER,
    graph: Any = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    target: float | None = None,
    *,
    certify: bool = False,
    bound: bool = False,
    start: Hashable | None = None,
    initial_tour: Any = None,
    runs: int | None = None,
    trials: int | None = None,
    lkh_parameters: Mapping[str, object] | None = None,
    width: float | None = None,
    threads: int | None = None,
    verbose: bool = False,
    closed: bool = True,
    end: Hashable | None = None,
    fixed_edges: Any = None,
    revisit: bool = False,
    scheduler: Any = None,
    visit: Iterable[Hashable] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    gap: float | None = None,
    callback: Callable[[Any], object] | None = None,
    cancel: Any = None,
    **reading: Any,
) -> Solution:
    """Sparsify an instance and solve it.

    Parameters
    ----------
    instance : Instance, or whatever `load` takes
    solver : {"lkh", "concorde", "builtin"}
        By default "lkh", or "builtin" where elkai is not installed.
    graph : str, Graph or array_like
        "auto" is the graph that suits the solver, which is not `sparsify`'s method of that name.
        Or another method's name, a `Graph`, (m, 2) edges, or "full" for the solver on its own.
    seed, threads : int
        Without a time limit, the result depends on the seed alone.
    time_limit : float, optional
        Wall time for the whole call, in seconds.
    target, runs : optional
        For LKH and "builtin": a length at which to stop, and the number of independent searches.
    certify : bool
        Prove the tour on the complete graph, however long that takes. Without it, small
        instances are still proved, and Concorde proves its tour among the kept edges.
    certificate : path-like, optional
        Prove the tour by our own branch and cut, and write a file for `sparsify_plugin.verify`.
        With `gap`, or with `bound` on a large instance, it is a proof of the lower bound, which
        `sparsify_plugin.verify_bound` checks.
    bound : bool
        Add a proved `lower_bound`, at any size.
    gap : float, optional
        Stop once the tour is proved to be within this fraction of optimal: 0.002 is 0.2%. If that
        cannot be reached, a warning says so. `solution.gap` is what was reached.
    start, end, closed : optional
        Cities, by label or number. With `closed=False` or an `end`, the answer is a path.
    fixed_edges, revisit : optional
        Pairs that the tour must use, and whether it may pass cities again.
    visit : sequence, optional
        Only these cities, by the shortest ways between them; `walk` has every city passed.
    initial_tour : sequence or Solution, optional
        A tour to improve on. New cities are inserted, and labels that are gone are dropped.
    trials, lkh_parameters : optional
        LKH's trials per run, and its raw parameters.
    width : float, optional
        Above 1, Concorde gets a wider graph, which takes longer and loses the optimum less often.
    verbose : bool
        Print each stage, tour and bound, and the solver's output.
    scheduler : optional
        A Dask address or client, for the subproblems of a large instance.
    callback : callable, optional
        It is called with the progress so far: `seconds`, `stage`, `length`, `tour`, `lower_bound`,
        `gap` and `nodes`. If it returns a true value, the call ends with the status "stopped".
    cancel : threading.Event, optional
        Setting it, from any thread, ends the call likewise.
    **reading
        The options of `load`.

    Returns
    -------
    Solution

    Examples
    --------
    >>> solution = solve([(0, 0), (3, 0), (3, 4), (0, 4)])
    >>> solution.length, solution.status
    (14.0, 'optimal')
    """
    for name in reading.keys() - READING_OPTIONS:
        refuse_option(name)
    options = checked_options(
        solver,
        seed,
        time_limit=time_limit,
        target=target,
        certify=certify,
        bound=bound,
        gap=gap,
        runs=runs,
        trials=trials,
        lkh_parameters=lkh_parameters,
        width=width,
        threads=threads,
        verbose=verbose,
        scheduler=scheduler,
        callback=callback,
        cancel=cancel,
    )
    constraints = Constraints(closed, start, end, fixed_edges, revisit, visit)
    solution = solve_quietly(
        instance,
        graph,
        options,
        constraints,
        initial_tour,
        reading=reading,
        certificate=certificate,
    )
    for message in solution.warnings:
        warn(message, SolverWarning)
    return solution


@entry_point(*Constraints._fields, *READING_OPTIONS)
def safe_graph(
    instance: Any,
    seed: int = 0,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    **demands: Any,
) -> Graph:
    """A graph that is proved to hold an optimal tour.

    An edge goes only if exact arithmetic shows that no tour shorter than the graph's uses it,
    with room for any rounding of the lengths.

    Parameters
    ----------
    instance : Instance, or whatever `load` takes
    seed, threads, time_limit
        See `solve`.
    **demands
        `closed`, `start`, `end`, `fixed_edges` and `revisit`, and the options of `load`.

    Examples
    --------
    >>> safe_graph([(0, 0), (3, 0), (3, 4), (0, 4)]).edges_per_node
    1.0
    """
    from sparsify_plugin.io import as_instance
    from sparsify_plugin.solving.safety import proved_graph

    options = checked_options("builtin", seed, threads=threads, time_limit=time_limit)
    constraints = taken_constraints(demands)
    task = constrained(as_instance(instance, **demands), constraints)
    return proved_graph(task, options)
