"""The tuning values of the heuristic search, each with its reason."""

from .sizes import HUGE


class EaxParams:
    """How hard EAX tries for each child, and for how long."""

    search_width: int = 12  # the first tours search among the edges this good at either end
    choices: int = 1  # of a partner; see `ring`
    share: float = 0.35  # of the improving AB-cycles applied at once; more would cost diversity
    hopeless: float = 1.0  # a child that has lost this many mean edges seldom recovers
    small_subtour: int = 30  # cities; up to here a subtour is always joined
    reads_per_city: float = 0.5  # larger ones, until a crossing's joins have read this much
    reads_at_loss: float = 0.0  # the same, for children that have gained nothing so far
    join_width: int = 6  # candidates per city for joining subtours; the best join is nearly local
    patience: int = 6  # generations without a better tour; later ones seldom bring any
    generations: float = 1.5  # scales the estimate of how long a population takes; see `pacing`


class OneWayEaxParams(EaxParams):
    """One-way tours that run through a region in opposite directions share no arc there.

    Their better children come from long AB-cycles that lose at first, and so more seldom.
    Their populations are large, which keeps enough diversity for a larger share of the cycles.
    With many more choices of a partner, a population falls apart into groups that never mix.
    """

    search_width = 20
    choices = 6
    share = 0.7
    hopeless = 4.0
    reads_per_city = 2.0
    reads_at_loss = 1.0
    join_width = 7
    patience = 10
    generations = 2.2


class PacingParams:
    """Fitting a population to a time limit. Nearly all are ratios, and hold on any machine."""

    planned_share: float = 0.55  # of the improving cycles; in a short time, more tours gain more
    largest_share: float = 0.9  # beyond, dropping tours costs less
    most_for_making: float = 0.4  # of the time; too many tours cost far more than too few
    ranking_share: float = 0.5  # of the time; after that the candidates get no penalties
    brief_ascent_below: float = 2e-4  # seconds per city; a full ascent takes a twentieth of that
    matrix_from: float = 5e-7  # seconds per pair; writing the lengths out takes a fiftieth of that
    memory: float = 0.7  # the weight that the speed of earlier generations keeps
    calm_generations: float = 4  # with time for this many more, tours are dropped gradually:
    kept_when_calm: float = 0.85  # this share survives each generation
    finishing_share: float = 0.12  # of the time that the candidates took, is kept for the result
    useless_share: float = 0.08  # of the time spent; with less left, no further step begins


class WorkParams:
    """Counted work, in the units of the elimination's budgets."""

    per_city_of_local_optimum: float = 2000
    per_city_of_crossing: float = 30
    per_differing_edge: float = 700

    def of_crossing(self, n: int, distance: float) -> float:
        """The work of crossing tours of `n` cities that differ in `distance` edges."""
        return self.per_city_of_crossing * n + self.per_differing_edge * distance


class QuickTourParams:
    """Tours for when there is little time, or little need."""

    nearest: int = 6  # neighbours per city; cheap at any size
    nearest_if_split: int = 10  # one-way tours have few moves, so each needs more choice
    kicks: int = 300  # a few milliseconds, which halve the excess of a small tour
    patching_seconds: float = 0.2  # even beyond the limit; most networks need a tenth of that
    gradual_sizes: tuple[int, ...] = (6, 18)  # tours; they end about 1% and 0.2% above the optimum


class TourUnionParams:
    """The graph of `sparsify(instance, "auto")`."""

    search_width: int = 14  # the tours search among the edges that are this good at either end
    cell: int = 3000  # cities at most; larger cells make reversals long, smaller ones lose edges
    batch: int = 12  # tours that share a seed, and a thread
    filled_to: float = 2.5  # edges per node; the best-ranked unused edges fill up to here
    capped_at: float = 4.9  # edges per node, where ties scatter the tours
    priced_in: float = 0.1  # further edges per node, which the final penalties make look cheap
    rank_weight: float = 0.001  # in a score: less than half of what one tour adds


class PopulationParams:
    """One population of the genetic algorithm."""

    # Cities, and the tours that find the optimum most of the time
    sizes: tuple[tuple[int, int], ...] = (
        (20, 24), (50, 40), (100, 72), (200, 80), (500, 104), (3000, 104), (6000, 160),
    )  # fmt: skip
    matrix_up_to: int = 1000  # nodes; their lengths are written out, in 8 MB
    fewest: int = 16  # tours; smaller populations lose their diversity at once
    most: int = 400  # tours; beyond, further populations are the better use of time
    batch: int = 8  # first tours that share a seed, and a thread
    greedy: int = 32  # first tours that are greedy ones; larger populations need more variety
    greedy_from: int = 1000  # cities; below, populations are seldom that small
    elite: int = 32  # tours that a population passes on to a crossing; the rest are near-copies
    for_merging: int = 8  # different tours that it keeps for tour merging
    mutants: int = 48  # tours; several populations of half as many find no more in the same time
    inherited_percent: tuple[int, ...] = (30, 55)  # of a mutant's steps; by turns, for variety
    copies_of_known: int = 4  # when a known tour is crossed with populations
    fewest_in_a_hurry: int = 4  # tours
    cities_per_thread: int = 12_000  # summed over the tours; with fewer, waking it takes too long
    pieces_per_thread: int = 4  # of a generation, so that a thread which starts late does less
    cities_per_piece: int = 1_000_000  # summed over the tours, between two looks at the clock
    cities_per_batch: int = 5000  # the same, for local optima
    rank_weight: float = 0.001  # in a score: less than surviving one generation adds


class RestartParams:
    """When a search stops, and what it hands to LKH. See `eax.allowance` too."""

    convincing: int = 3  # populations of the best length, after which mutants hardly ever gain
    doubt_factor: float = 1.5  # times the usual size, once the first have proved too small
    settled: float = 0.2  # of a lone population; LKH seldom improves on a length that so many share
    edges_per_node: float = 2.2  # in the graph for LKH: the edges that are still in doubt
    edges_in_doubt: float = 4  # per node, if no two agree: LKH needs edges that no tour has had
    most_chasing: int = 10  # populations in pursuit of a target, as many as elkai's runs
    first_chase: float = 0.6  # of the usual size: a small population often meets a target
    reporting_every: int = 8  # generations, unless a better tour may end the search


class TightGraphParams:
    """The graphs for Concorde."""

    populations: int = 3  # at least, even where the plain search makes do with fewer
    wide_edges_per_node: float = 3.0  # of the last population; the extra edges come from these
    extra_edges: float = 0.2  # per city, beyond the tours'; a proof on those alone says little
    alpha_weight: float = 80  # against the logarithm of the score; fitted to the missed edges
    core_edges_per_node: float = 2.0  # in the first LP of a full proof; pricing adds the rest


class DecompositionParams:
    """Large instances, whose tour is improved in many subproblems."""

    passes: tuple[int, ...] = (16, 24, 32)  # tours per subproblem; early gains need few
    # Cities, and a factor on those tours: at first a call takes as long as one population did
    factors: tuple[tuple[int, float], ...] = ((HUGE, 2.4), (3 * HUGE, 1.0))
    first_in_time: int = 8  # tours in the first pass under a time limit, which should end in time
    passes_in_time: int = 6  # that fill the rest; new borders gain more than larger populations
    most_tours: int = 96  # per subproblem, for the same reason
    edges: int = 5000  # per subproblem at most, which fits the cache
    roomy_edges: int = 9000  # where a time limit allows: these cost more per city, but stall later
    long_share: float = 0.03  # of all edges, in a pass over long ones, which greedy tours leave
    long_edges: int = 1200  # per subproblem in that pass; each spans a wide area
    wave: int = 128  # subproblems between two updates of the tour, which bounds the memory
    finishing_share: float = 0.5  # of the time that the greedy tour took, is kept for the result


EAX = EaxParams()
ONE_WAY_EAX = OneWayEaxParams()
PACING = PacingParams()
WORK = WorkParams()
QUICK_TOUR = QuickTourParams()
TOUR_UNION = TourUnionParams()
POPULATION = PopulationParams()
RESTARTS = RestartParams()
TIGHT_GRAPH = TightGraphParams()
DECOMPOSITION = DecompositionParams()
