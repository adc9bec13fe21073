"""How many populations a call evolves."""

import numpy as np
import pytest

from adapters import solve
from evaluation.families import generate
from sparsify_plugin import Instance
from sparsify_plugin._runtime.workers import Workers
from sparsify_plugin.problem import reduce_task
from sparsify_plugin.search import Search, evolved_starts
from sparsify_plugin.search.eax.allowance import allowance, population_size
from sparsify_plugin.search.eax.genetic_algorithm import GeneticAlgorithm
from sparsify_plugin.search.eax.restarts import Restarts
from sparsify_plugin.search.eax.steps import Steps
from sparsify_plugin.search.parameters import POPULATION

from ...support import uniform

EFFORT_OF = "sparsify_plugin.search.eax.allowance.EFFORT"


@pytest.fixture
def sizes(monkeypatch):
    """Of the populations of new tours, in order."""
    seen, evolved = [], GeneticAlgorithm.evolved

    def noted(genetic, size, *rest):
        seen.append(size)
        return evolved(genetic, size, *rest)

    monkeypatch.setattr(GeneticAlgorithm, "evolved", noted)
    return seen


@pytest.fixture
def too_small(monkeypatch):
    """Populations that are sure to disagree on a thousand cities, and to miss the optimum."""
    monkeypatch.setattr(POPULATION, "sizes", ((0, 6), (9999, 6)))
    monkeypatch.setattr(POPULATION, "fewest", 6)
    monkeypatch.setattr(POPULATION, "mutants", 12)
    monkeypatch.setattr(EFFORT_OF, ((0, 4, 100), (9999, 4, 100)))


def test_populations_that_agree_need_no_mutants_and_no_solver(
    lkh, sizes, children, unproved, monkeypatch
):
    monkeypatch.delattr(GeneticAlgorithm, "mutated")
    angles = np.arange(200) * 2 * np.pi / 200
    solve(np.column_stack((np.cos(angles), np.sin(angles))))
    assert len(sizes) == 4 and not children


def test_doubt_gets_larger_populations_and_then_lkh(lkh, sizes, children, too_small):
    solution = solve(uniform(1000))
    assert sizes == [6, 6, 6, 6, 9, 9] and children == ["LKH"]
    assert solution.graph.edges_per_node > 3.9


@pytest.mark.parametrize("is_one_way", [False, True])
@pytest.mark.parametrize("is_checked", [False, True])
def test_one_more_city_hardly_changes_the_effort(is_one_way, is_checked):
    def tours(n):
        allowed = allowance(n, is_one_way, is_checked)
        first = allowed.populations * population_size(n, allowed.factor)
        return first, first + allowed.reserve * population_size(n)

    for n in [*range(100, 200), *range(200, 17_000, 7)]:
        assert tours(n + 1) == pytest.approx(tours(n), rel=0.4 if n < 200 else 0.05)


@pytest.mark.parametrize(("reserve", "mutants"), [(0, []), (3, [9, 9])])
def test_doubt_is_paid_from_the_reserve(sizes, too_small, monkeypatch, reserve, mutants):
    monkeypatch.setattr(EFFORT_OF, ((0, 2, reserve), (9999, 2, reserve)))
    seen, mutated = [], GeneticAlgorithm.mutated

    def noted(genetic, tour, size, number):
        seen.append(size)
        return mutated(genetic, tour, size, number)

    monkeypatch.setattr(GeneticAlgorithm, "mutated", noted)
    list(evolved_starts(Search(uniform(1000), 0, Workers(1))))
    assert (sizes, seen) == ([6, 6], mutants)


def test_one_way_populations_follow_each_other_until_two_agree(sizes, too_small):
    """Even if the mutants gain nothing."""
    search = Search(reduce_task(generate("oneway", 400)).reduced, 0, Workers(1))
    restarts = Restarts(search)
    restarts._mutate_while_it_pays = lambda: False
    list(restarts.rounds())
    assert len(sizes) == 4 and restarts.steps.agreeing < 2


def test_two_one_way_populations_that_agree_end_the_search_if_mutants_gain_nothing(sizes):
    cities = np.arange(120)
    ring = Instance.from_matrix((cities - cities[:, None]) % 120)  # one way round is far the best
    restarts = Restarts(Search(reduce_task(ring).reduced, 0, Workers(1)))
    list(restarts.rounds())
    assert restarts.steps.one_way and len(sizes) == restarts.steps.agreeing == 2
    assert restarts.steps.mutants == 2


def test_mutants_go_on_until_they_gain_nothing(too_small, monkeypatch):
    instance, lengths, mutated = uniform(1000), [], GeneticAlgorithm.mutated

    def noted(genetic, tour, *rest):
        lengths.append(instance.tour_length(tour))
        return mutated(genetic, tour, *rest)

    monkeypatch.setattr(GeneticAlgorithm, "mutated", noted)
    search = Search(instance, 0, Workers(1))
    list(evolved_starts(search))
    assert lengths[0] > search.best.length == lengths[-2]


@pytest.mark.parametrize("family", ["lattice", "oneway"])
def test_threads_change_neither_the_tour_nor_its_trace(family):
    one, four = (
        solve(generate(family, 300 if family == "lattice" else 130), "builtin", threads=threads)
        for threads in (1, 4)
    )
    assert np.array_equal(one.tour, four.tour)
    assert [length for _, length in one.trace] == [length for _, length in four.trace]


@pytest.mark.parametrize(("is_checked", "populations"), [(True, 1), (False, 4)])
def test_the_first_round(sizes, is_checked, populations):
    next(Restarts(Search(uniform(200), 0, Workers(1)), is_checked=is_checked).rounds())
    assert len(sizes) == populations


def test_the_last_population_takes_over_all_threads(monkeypatch):
    given, takers, use = [], set(), GeneticAlgorithm.use_threads

    def noted(genetic, threads):
        use(genetic, threads)
        given.append(genetic._workers.threads)
        takers.add(genetic)

    monkeypatch.setattr(GeneticAlgorithm, "use_threads", noted)
    search = Search(uniform(160), 0, Workers(4))
    steps = Steps(search)
    monkeypatch.setattr(Workers, "map", lambda _, task, items, label=None: list(map(task, items)))
    steps.add_populations(16, count=4)
    assert given == [1, 1, 1, 2, 2, 4] and search.workers.threads == 4
    assert sorted(genetic._workers.threads for genetic in takers) == [1, 2, 4]
