"""The tuning values of the heuristic search, each with its reason.

Those that kernels read are named tuples, which numba compiles in as constants.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ..problem import Space, is_split


class LocalSearchParams(NamedTuple):
    """Construction, 3-opt and kicks."""

    skip_percent: int = 25  # of its best choices that a walk passes over, so that tours differ
    longest_reversal: int = 25_000  # bounds the cost of a move on very large instances
    kick_segment: int = 30  # cities at most; 3-opt mends a local double bridge quickly
    most_kicks: int = 200_000  # in search of a tour over scarce roads; a few seconds
    few_ends: int = 2000  # up to here, joining greedy paths in quadratic time is cheap


class EaxParams(NamedTuple):
    """One generation of edge assembly crossover."""

    share: float = 0.35  # of the improving AB-cycles applied at once; more would cost diversity
    slots: int = 20  # edges counted per city; others pass for unused, which only blurs the ranking


class EffortParams(NamedTuple):
    """How hard EAX tries for each child, and for how long."""

    hopeless: float = 1.0  # an AB-cycle that loses this many mean edges seldom gives a better child
    large_subtour: int = 50  # cities; joining one is too dear for a child that has gained nothing
    join_width: int = 6  # candidates per city for joining subtours; the best join is nearly local
    patience: int = 6  # generations without a better tour; later ones seldom bring any


@dataclass
class QuickTourParams:
    """Tours for when there is little time, or little need."""

    nearest: int = 6  # neighbours per city; cheap at any size
    nearest_if_split: int = 10  # one-way tours have few moves, so each needs more choice
    kicks: int = 300  # a few milliseconds, which halve the excess of a small tour
    cheap_sizes: tuple[int, ...] = (6, 18)  # tours; they end about 1% and 0.2% above the optimum


@dataclass
class TourUnionParams:
    """The graph of `sparsify(instance, "auto")`."""

    search_width: int = 14  # the tours search among the edges that are this good at either end
    batch: int = 12  # tours that share a seed, and a thread
    filled_to: float = 2.5  # edges per node; the best-ranked unused edges fill up to here
    capped_at: float = 4.9  # edges per node, where ties scatter the tours
    priced_in: float = 0.1  # further edges per node, which the final penalties make look cheap
    rank_weight: float = 0.001  # in a score: less than half of what one tour adds
    kept_whole: int = 10  # up to this many cities there is nothing to gain from dropping edges


@dataclass
class PopulationParams:
    """One population of the genetic algorithm."""

    # Cities, and the tours that find the optimum most of the time
    sizes: tuple[tuple[int, int], ...] = (
        (20, 24), (50, 40), (100, 72), (200, 80), (500, 104), (3000, 104), (6000, 160),
    )  # fmt: skip
    fewest: int = 16  # tours; smaller populations lose their diversity at once
    most: int = 400  # tours; beyond, further populations are the better use of time
    search_width: int = 20  # the first tours search among the edges this good at either end
    batch: int = 8  # first tours that share a seed, and a thread
    elite: int = 32  # tours that a population passes on when it is merged; the rest are near-copies
    for_merging: int = 8  # different tours that it keeps for the exact merging
    mutants: int = 48  # tours; several populations of half as many find no more in the same time
    inherited: float = 0.35  # of a tour's edges, in a mutant; with more, 3-opt restores the tour
    mutant_width: int = 6  # a mutant's other edges are this good at either end, if possible
    seconds_per_city_and_tour: float = 4e-6  # measured on one core, until the population settles
    threaded_from: int = 150  # cities; below, handing work to a thread takes longer than doing it
    work_per_thread: int = 12_000  # cities times tours, for the same reason
    work_per_piece: int = 1_000_000  # cities times tours between two looks at the clock
    refined_from: int = 150  # cities; smaller graphs seldom reach LKH, which wants the penalties
    rank_weight: float = 0.001  # in a score: less than surviving one generation adds


@dataclass
class RestartParams:
    """How many populations a call evolves, and how large."""

    confirmed_from: int = 150  # cities; from here one population misses the optimum too often
    most_rounds: int = 4  # populations per run; if so many disagree, more will too
    doubt_factor: float = 2  # once two disagree: one such population beats two of the usual size
    mutant_patience: int = 3  # populations of mutants without a gain, where there is doubt
    settled: float = 0.2  # of a lone population; LKH seldom improves on a length that so many share
    edges_per_node: float = 2.2  # in the graph for LKH: the edges that are still in doubt
    edges_in_doubt: float = 4  # per node, if no two agree: LKH needs edges that no tour has had
    most_chasing: int = 10  # populations in pursuit of a target, as many as elkai's runs
    first_chase: float = 0.6  # of the usual size: a small population often meets a target
    one_way_factor: float = 2  # one-way tours have few moves, so more of them are needed
    one_way_up_to: int = 300  # nodes; beyond, the first is usual, and often lets the LP finish
    reporting_from: int = 250  # cities; below, measuring each better tour would outlast finding it
    large_from: int = 5000  # cities; from here a time limit is there to be used
    time_share: float = 0.8  # of the time left, for one population; the estimate is rough


@dataclass
class TightGraphParams:
    """The graphs for Concorde."""

    populations: int = 3  # ending at two that agree saves a third of the time, but misses optima
    extra_edges: float = 0.2  # per city, beyond the tours'; a proof on those alone says little
    alpha_weight: float = 80  # against the logarithm of the score; fitted to the missed edges
    core_edges_per_node: float = 2.0  # in the first LP of a full proof; pricing adds the rest


@dataclass
class DecompositionParams:
    """Large instances, whose tour is improved in many subproblems."""

    cities: int = 16_000  # from here; one population of more leaves the processor's cache
    shared_from: int = 5000  # with a cluster, or with too little time for one population
    passes: tuple[int, ...] = (16, 24, 32)  # tours per subproblem; early gains need few
    passes_in_time: int = 8  # that fill a time limit; new borders gain more than larger populations
    most_tours: int = 96  # per subproblem, for the same reason
    edges: int = 5000  # per subproblem at most, which fits the cache
    roomy_edges: int = 9000  # where a time limit allows: these cost more per city, but stall later
    long_share: float = 0.03  # of all edges, in a pass over long ones, which greedy tours leave
    long_edges: int = 1200  # per subproblem in that pass; each spans a wide area
    wave: int = 128  # subproblems between two updates of the tour, which bounds the memory
    nearest: int = 5  # neighbours for the first tour and for joining subtours; cheap at any size
    seconds_to_finish: float = 1.5e-6  # per city: putting a wave back, and the final graph


LOCAL_SEARCH, EAX, EFFORT = LocalSearchParams(), EaxParams(), EffortParams()
# One-way tours that run through a region in opposite directions share no edge there. Their better
# children come from long AB-cycles that lose at first, and so more seldom.
ONE_WAY_EFFORT = EffortParams(hopeless=1000.0, large_subtour=500, join_width=12, patience=15)
TOUR_UNION, POPULATION, RESTARTS = TourUnionParams(), PopulationParams(), RestartParams()
QUICK_TOUR = QuickTourParams()
TIGHT_GRAPH, DECOMPOSITION = TightGraphParams(), DecompositionParams()


def effort_for(space: Space) -> EffortParams:
    """The effort that suits this kind of problem."""
    return ONE_WAY_EFFORT if is_split(space) else EFFORT
