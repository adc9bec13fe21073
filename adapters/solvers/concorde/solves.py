"""Concorde, through the C functions in pyconcorde's extension module."""

import json
import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sparsify_plugin.errors import InputError, NoTourError, SolverError
from sparsify_plugin.formats import load_tour
from sparsify_plugin.graphs import Graph
from sparsify_plugin.instances import edge_keys, tour_edges
from sparsify_plugin.runtime import Array, OutOfTimeError
from sparsify_plugin.tours import greedy_tour, rough_tour

from ...processes.job import new_job
from ..problem_text import problem_text
from ..scaling import whole_lengths
from ..search import Proof, Search
from . import concorde_library
from .contraction import Contraction, contract
from .scaling import CONCORDE_LARGEST_SPARSE, CONCORDE_LARGEST_TOUR, for_concorde

MOST_CITIES = 99_999
STAND_IN_LENGTH = 8e6  # the most that Concorde charges for an edge that a sparse graph lacks


class _Outcome(NamedTuple):
    tour: Array | None
    proved: bool


def _c_ints(values: Array) -> bytes:
    return values.astype(np.intc).tobytes()


def _run(search: Search, n: int, files: dict[str, str | bytes], start: Array | None) -> _Outcome:
    """Run Concorde. It is asked to stop a little early, and is killed if it does not."""
    search.workers.check()
    if n > MOST_CITIES:
        raise SolverError(f'Concorde cannot branch above {MOST_CITIES:,} cities. Use solver="lkh".')
    left = search.seconds_left
    settings = {
        "n": n,
        "seed": search.solver_seed(),
        "seconds": max(0.9 * left, left - 1, 0.001) if math.isfinite(left) else None,
        "silent": int(not search.verbose),
    }
    if start is not None:
        files = {**files, "start": _c_ints(start)}
    with new_job() as job:
        job.write({**files, "settings": json.dumps(settings)})
        finished = job.run(
            "Concorde", f"{__package__}.child", concorde_library(), search.workers, search.echo
        )
        search.solver_cpu.append(job.cpu_seconds)
        if not finished:
            with suppress(InputError):  # it leaves each better tour here, perhaps half written
                tour = load_tour(job.folder / "run.sol")
                return _Outcome(tour if len(tour) == n else None, False)
            return _Outcome(None, False)
        result = np.fromfile(job.folder / "result", np.intc)
    proved, found, late = result[:3]
    if not (proved or late):
        raise SolverError("Concorde gave up without a proof.")
    # It sets `found` without writing a tour when it proves that there is none.
    return _Outcome(result[3:] if found and result[3:].any() else None, not late)


def _sparse_files(edges: Array, lengths: Array) -> dict[str, str | bytes]:
    return {"edges": _c_ints(edges), "lengths": _c_ints(lengths)}


def _tour_inside(search: Search, graph: Graph) -> Array:
    """A tour of the graph's edges. If none is known, Concorde decides whether there is one."""
    for tour in (search.best.tour, graph.tour):
        if tour is not None and graph.holds(tour):
            return tour
    tour, proved = _run(
        search, graph.n, _sparse_files(graph.edges, np.ones(len(graph.edges))), None
    )
    if tour is not None and graph.holds(tour):  # it may bridge gaps with stand-ins
        return tour
    if not proved:
        raise OutOfTimeError
    raise NoTourError(
        "The graph holds no tour: Concorde proved that no cycle of its edges visits every city. "
        "Add edges (or roads), or build the graph with connect=True."
    )


def _accept(
    search: Search, outcome: _Outcome, graph: Graph | None, scale: float, exact: bool
) -> Proof:
    """Turn an outcome into a proof. Rounding moves each of two tours by half a unit per edge."""
    length = search.offer(outcome.tour)
    if not outcome.proved:
        raise OutOfTimeError
    if outcome.tour is None:
        raise SolverError("Concorde ended without a usable tour.")
    if not math.isfinite(length):
        raise NoTourError(
            "The matrix holds no tour: Concorde found none over its roads. Add roads."
        )
    tolerance = 0.0 if exact else search.instance.n / scale
    if not exact and search.instance.integral:  # the user's own rounding is then not the solver's
        tolerance += search.instance.n * (search.instance.coordinates is not None)
    return Proof(length, tolerance, graph)


def _sparse_lengths(
    small: Contraction, integral: bool, largest: float
) -> tuple[Array, float, bool]:
    """`whole_lengths`, scaled down further if a tour's length would overflow."""
    scaled = whole_lengths(small.weights, integral, largest)
    total = scaled[0][np.isin(edge_keys(small.edges), edge_keys(tour_edges(small.start)))].sum()
    if total <= CONCORDE_LARGEST_TOUR:
        return scaled
    return whole_lengths(small.weights, False, scaled[0].max() * CONCORDE_LARGEST_TOUR / total)


def solve_on_graph(search: Search, graph: Graph) -> Proof:
    """Find the best tour among the graph's edges."""
    start = _tour_inside(search, graph)
    search.offer(start)
    small = contract(graph, start)
    for largest in (CONCORDE_LARGEST_SPARSE, STAND_IN_LENGTH / len(small.start)):
        lengths, scale, exact = _sparse_lengths(small, search.instance.integral, largest)
        files = _sparse_files(small.edges, lengths)
        found, proved = _run(search, len(small.start), files, small.start)
        rows = None if found is None else small.original_rows(found)
        if rows is not None or not proved:  # else a stand-in edge paid off; it cannot a second time
            break
    tour = None if rows is None else greedy_tour(search.instance.space, graph.edges[rows])
    return _accept(search, _Outcome(tour, proved), graph, scale, exact)


def solve_completely(search: Search) -> Proof:
    """Find the best tour of all, from the best one known if there is any."""
    start = search.best.tour
    scaled = for_concorde(search.instance, rough_tour(search.instance) if start is None else start)
    outcome = _run(search, search.instance.n, {"problem": problem_text(scaled)}, start)
    return _accept(search, outcome, None, scaled.scale, scaled.exact)
