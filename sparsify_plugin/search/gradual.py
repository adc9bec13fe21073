"""A search for callers who may be content with a tour that is a little too long."""

from collections.abc import Iterator

from .decomposition.passes import Decomposition, wants_decomposition
from .eax.genetic_algorithm import GeneticAlgorithm, threads_for
from .parameters import QUICK_TOUR
from .quick_tour import offer_quick_tour
from .search import Search


def gradual_search(search: Search) -> Iterator[None]:
    """Improve the search's tour by ever dearer passes, and yield after each.

    The last leaves it a few tenths of a percent above the optimum, for a small part of the work
    of a whole search. They end early once the search is on target.
    """
    passes = _in_subproblems if wants_decomposition(search, shared=False) else _as_a_whole
    for _ in passes(search):
        yield
        if search.on_target:
            return


def _as_a_whole(search: Search) -> Iterator[None]:
    if search.best.tour is None:
        offer_quick_tour(search)
        yield
    instance = search.instance
    genetic = GeneticAlgorithm(instance.space, search.seed, threads_for(instance.n, search.workers))
    for size in QUICK_TOUR.gradual_sizes:
        population = genetic.evolved(size, size)
        search.work += population.work
        search.offer(genetic.tour_of(population))
        yield


def _in_subproblems(search: Search) -> Iterator[None]:
    decomposition = Decomposition(search)
    decomposition.start()
    decomposition.publish_graph()
    decomposition.polish()
    yield
    for size in QUICK_TOUR.gradual_sizes:
        decomposition.improve(size)
        yield
