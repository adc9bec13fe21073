"""PyLKH's `solve`."""

from itertools import groupby
from typing import Any

import numpy as np

from adapters import call
from adapters.lkh.reading import FLEET_SIZES, problem_in, problem_of, require_one_vehicle
from adapters.options import searches_for
from adapters.solvers import LKH_RUNS
from sparsify_plugin._basics import Remedies, check_destination, real_number, refuse_unknown
from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import InputError, NoTourError
from sparsify_plugin.solving.preloading import load_small_proofs

load_small_proofs()

_TOUR_FILES = ("tour_file", "output_tour_file")
_HONOURED = (
    "problem_file", "initial_tour_file", "runs", "seed", "time_limit", "total_time_limit",
    "optimum", "stop_at_optimum", "scale", *_TOUR_FILES, *FLEET_SIZES,
)  # fmt: skip
# These say how LKH searches, or what it prints. Our search has its own rule for when to stop.
_WITHOUT_EFFECT = (
    "ascent_candidates", "backbone_trials", "backtracking", "candidate_set_type", "excess",
    "extra_candidates", "extra_candidate_set_type", "gain23", "gain_criterion", "initial_period",
    "initial_step_size", "initial_tour_algorithm", "kicks", "kick_type", "max_breadth",
    "max_candidates", "max_swaps", "max_trials", "move_type", "nonsequential_move_type",
    "patching_a", "patching_c", "popmusic_initial_tour", "popmusic_max_neighbors",
    "popmusic_sample_size", "popmusic_solutions", "popmusic_trials", "population_size",
    "precision", "recombination", "restricted_search", "subgradient", "subsequent_move_type",
    "subsequent_patching", "trace_level",
)  # fmt: skip


class NoToursException(NoTourError):
    """The problem has no tour, or none was found."""


def solve(solver: Any = "LKH", problem: Any = None, **params: Any) -> list[list[int]]:
    """The routes, of which a TSP has one. Nodes count from 1, and depots are left out.

    Parameters
    ----------
    solver
        The path of LKH's program, which is unused.
    problem : tsplib95 problem, optional
    **params
        LKH's parameters; `problem_file` stands in for `problem`.

    Examples
    --------
    >>> corners = {1: (0, 0), 2: (800, 600), 3: (0, 600), 4: (800, 0)}
    >>> box = LKHProblem(type="TSP", dimension=4, edge_weight_type="EUC_2D", node_coords=corners)
    >>> solve("LKH", problem=box, max_trials=1000, runs=10)
    [[1, 3, 2, 4]]
    """
    params = {name.lower(): value for name, value in params.items()}
    if (problem is None) == ("problem_file" not in params):
        raise InputError("Give either problem, or problem_file.")
    for name in FLEET_SIZES:
        require_one_vehicle(name, params.get(name))
    refuse_unknown(params, (*_HONOURED, *_WITHOUT_EFFECT))
    outputs = [params[name] for name in _TOUR_FILES if name in params]
    for path in outputs:
        check_destination(path)

    elsewhere = "That option belongs to adapters.solve, which takes the same problem."
    with Remedies(elsewhere, time_limit="time_limit"):
        if problem is None:
            instance, nodes, depots = problem_in(params["problem_file"], params.get("scale"))
        else:
            instance, nodes, depots = problem_of(problem, params.get("scale"))
        try:
            solution = call.solve(instance, **_options(params, nodes))
        except NoTourError as error:
            raise NoToursException(*error.args) from None
    tour = nodes[solution.tour]
    if not instance.directed and len(tour) > 2 and tour[1] > tour[-1]:  # the way that LKH goes
        tour = np.concatenate((tour[:1], tour[:0:-1]))
    for path in outputs:
        from sparsify_plugin import save_tour

        save_tour(tour - 1, str(path).replace("$", f"{solution.length:.12g}"))
    stretches = groupby(tour.tolist(), key=depots.__contains__)
    return [list(route) for is_depot, route in stretches if not is_depot]


def _options(params: dict[str, Any], nodes: Array) -> dict[str, Any]:
    """LKH's parameters as the options of our `solve`."""
    runs = params.get("runs", LKH_RUNS)
    options: dict[str, Any] = {"seed": params.get("seed", 0), "start": int(nodes.argmin())}
    options["runs"] = searches_for(runs)
    limits = [
        real_number(name, params[name], 0) * times
        for name, times in (("time_limit", runs), ("total_time_limit", 1))
        if name in params
    ]
    options["time_limit"] = min(limits, default=None)
    if str(params.get("stop_at_optimum")).upper() not in ("NO", "FALSE"):
        options["target"] = params.get("optimum")
    if "initial_tour_file" in params:
        from sparsify_plugin import load_tour
        from sparsify_plugin.problem import checked_tour

        given = checked_tour(load_tour(params["initial_tour_file"]), len(nodes))
        options["initial_tour"] = {"numbers": np.argsort(nodes)[given]}
    return options
