"""The bound as a whole: it is true, it is close, and it stops and resumes."""

import csv
import math
import time

import numpy as np
import pytest

from evaluation.families import generate
from sparsify_plugin import InputError, Instance, load, lower_bound, sparsify
from sparsify_plugin._runtime import Workers
from sparsify_plugin.checkers.bound import proved_bound, sealed_bound
from sparsify_plugin.proof.bound import BOUND, LowerBound, guiding_tour
from sparsify_plugin.search import exact_tour

from .tasks import KINDS, after_rounds, task_of


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_exceeds_the_optimum_and_each_has_a_certificate(kind):
    for seed, n in enumerate((1, 2, 3, 4, 6, 9, 11, 11)):
        task = task_of(kind, n, 100 * KINDS.index(kind) + seed)
        optimum = task.tour_length(exact_tour(task, None))
        reduction, bound = after_rounds(task, 0)
        for rounds in (0, 2, 6):
            for _ in range(rounds):
                bound.advance(Workers(1))
            value = reduction.bound_out(bound.value)
            assert value <= optimum
            assert proved_bound(task, sealed_bound(bound.certificate(reduction))) == value


@pytest.mark.parametrize(
    ("name", "gap"), [("gr431", 0.004), ("att532", 0.003), ("si535", 0.001), ("dsj1000", 0.002)]
)
def test_the_bound_is_close_below_published_optima(tsplib, name, gap):
    with (tsplib / "optima.csv").open() as file:
        optima = {row["instance"]: int(row["published_optimum"]) for row in csv.DictReader(file)}
    value = lower_bound(load(tsplib / f"{name}.tsp"), threads=1)
    assert value <= optima[name] <= value * (1 + gap)


@pytest.mark.parametrize(
    ("family", "gap"), [("clustered", 0.01), ("lattice", 0.01), ("duplicates", 0.015)]
)
def test_hard_shapes(family, gap):
    instance = generate(family, 500)
    tour = sparsify(instance, "evolved", threads=1).tour
    value = LowerBound(instance, tour).improve(Workers(1))
    assert value <= instance.tour_length(tour) <= value * (1 + gap)


@pytest.mark.parametrize("seed", range(2))
def test_clusters_that_lie_far_apart(seed):
    random = np.random.default_rng(seed + 1)
    centres = 1e5 * random.random((12, 2))
    instance = Instance.from_coordinates(np.tile(centres, (25, 1)) + random.random((300, 2)))
    between = Instance.from_coordinates(centres)
    optimum = between.tour_length(exact_tour(between, None))
    assert lower_bound(instance, threads=1) == pytest.approx(optimum, rel=0.01)


def test_far_apart_heaps_of_duplicates():
    corners = np.array([(0, 0), (3e9, 0), (3e9, 4e9), (0, 4e9)])
    value = LowerBound(Instance.from_coordinates(np.tile(corners, (30, 1)))).improve(Workers(1))
    assert 0.99 * 14e9 < value <= 14e9


@pytest.mark.parametrize("factor", [1e-60, 1e60])
def test_the_unit_of_length_does_not_matter(factor):
    points = np.random.default_rng(0).random((60, 2))
    plain, scaled = (
        LowerBound(Instance.from_coordinates(points * each)).improve(Workers(1))
        for each in (1, factor)
    )
    assert scaled / factor == pytest.approx(plain, rel=5e-3)


def test_threads_do_not_change_the_bound(monkeypatch):
    monkeypatch.setattr(BOUND, "entries_per_thread", 1000)
    monkeypatch.setattr(BOUND, "steps", 20)
    instance = generate("uniform", 900)
    tour, values = guiding_tour(instance, 0, Workers(1)), []
    for threads in (1, 4):
        bound = LowerBound(instance, tour)
        values.append([bound.advance(Workers(threads)) for _ in range(6)])
    assert values[0] == values[1]
    assert values[0][-1] > values[0][0]


def test_it_resumes_where_it_stopped():
    instance, seen = generate("uniform", 200), []
    tour = guiding_tour(instance, 0, Workers(1))
    whole = LowerBound(instance, tour).improve(Workers(1))
    bound = LowerBound(instance, tour, report=seen.append)
    values = [bound.advance(Workers(1)) for _ in range(6)]
    assert values == sorted(values)
    assert values[-1] < whole
    assert not bound.stalled
    assert bound.improve(Workers(1)) == whole == seen[-1]
    assert bound.stalled
    assert seen == sorted(set(seen))


def test_a_far_better_tour_renumbers_the_cities():
    instance = generate("uniform", 200)
    _, bound = after_rounds(instance, 3, np.arange(200))
    before, tour = bound.value, guiding_tour(instance, 0, Workers(1))
    assert bound.advance(Workers(1), tour) >= before
    assert np.array_equal(bound.lp.boxes.city, tour)


def test_there_is_a_bound_even_when_time_is_up():
    instance = generate("uniform", 3000)
    reduction, complete = after_rounds(instance, 0)
    late = LowerBound(instance)
    assert 0 < late.improve(Workers(1, deadline=time.monotonic())) < complete.value
    assert not late.stalled
    assert proved_bound(instance, sealed_bound(late.certificate(reduction))) == math.ceil(
        late.value
    )
    assert lower_bound(instance, time_limit=0) == math.ceil(late.value)


@pytest.mark.parametrize(
    ("option", "problem"),
    [
        ({"time_limit": -1}, "time_limit must be at least 0"),
        ({"threads": 0}, "threads must be a whole number"),
        ({"seed": 0.5}, "seed must be a whole number"),
        ({"tour": [0, 1, 2]}, "must list all 20 cities"),
    ],
)
def test_bad_options(option, problem):
    with pytest.raises(InputError, match=problem):
        lower_bound(generate("uniform", 20), **option)
