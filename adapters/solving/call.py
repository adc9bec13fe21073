"""`solve`, as users call it."""

import warnings
from collections.abc import Hashable, Mapping
from typing import Any

from sparsify_plugin.errors import SolverWarning
from sparsify_plugin.formats import taken_reading
from sparsify_plugin.instances import Demands

from .assembly import solve_quietly
from .options import checked_options
from .solution import Solution


def solve(
    instance: Any,
    solver: str = "lkh",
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
    **solver_options: Any,
) -> Solution:
    """Sparsify an instance (or whatever `load` takes) and solve it: "lkh", "concorde" or "builtin".

    `graph` is a method's name, a `Graph`, an (m, 2) array of edges, or "full" for the solver on
    its own. `time_limit` is wall time for the whole call. `bound` adds a proved lower bound. The
    tour begins at the city or label `start`; the search begins at `initial_tour`. `verbose`
    prints the solver's output. The options of `load` apply too.

    With `closed=False` or an `end` the answer is a path. It must use the `fixed_edges`, and with
    `revisit` it may pass cities again. A large instance's cells go to a Dask `scheduler`.

    LKH and the built-in search end by themselves, or at a tour of length `target` or less. More
    `runs` are more independent searches. `trials` is per run; `lkh_parameters` go in as given.

    Concorde proves its tour best among the graph's edges only, unless `certify` is set. A `width`
    above 1 gives it a wider graph, which takes longer and loses the optimum less often.
    """
    reading = taken_reading(solver_options)
    options = checked_options(
        solver, seed, time_limit=time_limit, target=target, certify=certify, bound=bound, runs=runs,
        trials=trials, lkh_parameters=lkh_parameters, width=width, threads=threads, verbose=verbose,
        **solver_options,
    )  # fmt: skip
    demands = Demands(closed, start, end, fixed_edges, revisit)
    solution = solve_quietly(
        instance, graph, options, demands, initial_tour, scheduler=scheduler, reading=reading
    )
    for message in solution.warnings:
        warnings.warn(message, SolverWarning, stacklevel=2)
    return solution
