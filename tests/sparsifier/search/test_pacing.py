"""Time limits, on a clock that counts the kernels' work."""

import math

import numpy as np
import pytest

from evaluation.families import generate
from sparsify_plugin._runtime.workers import OutOfTimeError, Workers
from sparsify_plugin.problem.reduction import reduce_task
from sparsify_plugin.search import (
    Search,
    evolved_starts,
    fallback_tour,
    gradual_search,
    offer_quick_tour,
)
from sparsify_plugin.search.eax import first_tours, population
from sparsify_plugin.search.eax.genetic_algorithm import GeneticAlgorithm
from sparsify_plugin.search.eax.pacing import Pace, making_share
from sparsify_plugin.search.eax.steps import Steps
from sparsify_plugin.search.parameters import EAX, PACING, WORK

from ...support import uniform


@pytest.fixture
def machine(clock, monkeypatch):
    """Each unit of work takes `machine.slowness()` seconds."""
    fill, greedy = first_tours.fill_local_optima, first_tours.greedy_local_optimum
    cross = population.cross_tours

    def timed_greedy(*arguments):
        tour = greedy(*arguments)
        clock.now += clock.slowness() * WORK.per_city_of_local_optimum * len(tour)
        return tour

    def timed_fill(*arguments):
        fill(*arguments)
        clock.now += clock.slowness() * WORK.per_city_of_local_optimum * arguments[1].size

    def timed_cross(near, tours, offspring, effort, work, first, stop, seed):
        cross(near, tours, offspring, effort, work, first, stop, seed)
        distances = offspring.distances[tours.ring[first:stop]]
        clock.now += clock.slowness() * WORK.of_crossing(len(work.place), distances).sum()

    clock.slowness = lambda: 1
    monkeypatch.setattr(first_tours, "fill_local_optima", timed_fill)
    monkeypatch.setattr(first_tours, "greedy_local_optimum", timed_greedy)
    monkeypatch.setattr(population, "cross_tours", timed_cross)
    return clock


def evolved(machine, seconds):
    machine.now = 0.0
    return GeneticAlgorithm(uniform(1500).space, 0, Workers(1, deadline=seconds)).evolved(80)


@pytest.mark.parametrize("slower_from", [math.inf, 0.3])
def test_a_population_settles_in_a_part_of_its_time(machine, slower_from):
    """Even if the machine becomes three times as slow once the tours have been made."""
    best = evolved(machine, math.inf).lengths.min()
    limit = machine.now / 2
    machine.slowness = lambda: 3 if machine.now > slower_from * limit else 1
    hurried = evolved(machine, limit)
    assert hurried.was_hurried and len(hurried.orders) < 60
    assert 0.6 * limit < machine.now < 1.05 * limit
    assert hurried.lengths.min() < 1.006 * best


def test_a_generous_limit_changes_nothing(machine):
    free = evolved(machine, math.inf)
    limited = evolved(machine, 5 * machine.now)
    assert not limited.was_hurried and np.array_equal(free.orders, limited.orders)


@pytest.mark.parametrize("family", ["uniform", "duplicates", "oneway"])
def test_the_quick_tour_comes_even_after_the_deadline_and_the_gradual_search_improves_it(family):
    reduction = reduce_task(generate(family, 150 if family == "oneway" else 600))

    def new_search(**limits):
        return Search(reduction.reduced, 0, Workers(1, **limits), measure=reduction.measure)

    late, cheap, whole = new_search(hurry_at=0, deadline=0), new_search(), new_search()
    offer_quick_tour(late)
    lengths = [cheap.best.value for _ in gradual_search(cheap)]
    list(evolved_starts(whole))
    assert late.best.value == lengths[0] < 1.08 * whole.best.value
    assert lengths[-1] < 1.015 * whole.best.value and 0 < cheap.work < whole.work / 4


@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_whose_ranking_comes_too_late_has_the_quick_tour(threads):
    instance = generate("duplicates", 400)
    quick, late = (Search(instance, 0, Workers(threads, deadline=0)) for _ in range(2))
    offer_quick_tour(quick)
    with pytest.raises(OutOfTimeError):
        Steps(late)
    assert np.array_equal(late.best.tour, quick.best.tour)


def test_a_deadline_just_after_the_ranking_still_leaves_a_local_optimum(clock):
    instance = uniform(400)
    search = Search(instance, 0, Workers(1, deadline=1000))
    steps = Steps(search)
    clock.now = 2000
    with pytest.raises(OutOfTimeError):
        steps.add_populations(50)
    assert search.best.length < 0.9 * instance.tour_length(fallback_tour(instance))


def test_more_cycles_are_applied_before_any_tour_is_dropped(clock):
    def after_one_generation(seconds_left):
        clock.now = 0.0
        pace = Pace(1 + seconds_left, EAX)
        clock.now = 1.0
        return pace.affordable(size=40, work=1e6, distance=1000)

    plans = [after_one_generation(seconds) for seconds in range(60, 0, -1)]
    assert plans[0] == (40, EAX.share) and plans[-1].tours < 4
    assert [plan.share for plan in plans] == sorted(plan.share for plan in plans)
    assert any(plan.tours == 40 and plan.share > EAX.share for plan in plans)
    assert all(plan.tours == 40 or plan.share == PACING.largest_share for plan in plans)


def test_tours_that_differ_little_get_more_of_the_time_for_their_making():
    shares = [making_share(6000, distance, EAX) for distance in (0, 2000, 3000)]
    assert PACING.most_for_making == shares[0] > shares[1] > shares[2] > 0
