"""Planning again from a tour of some of the cities; and what is not our job."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters import InputError, solve
from evaluation.families import generate
from sparsify_plugin import Instance
from sparsify_plugin.problem import Constraints, constrained
from sparsify_plugin.solving import initial_tour
from sparsify_plugin.solving.initial_tour import given_cities, whole_initial_tour

from ...support import uniform


def keeps_order(tour, cities, closed):
    kept = [city for city in tour.tolist() if city in cities]
    first = kept.index(cities[0]) if closed and cities else 0
    return kept[first:] + kept[:first] == cities


@settings(max_examples=300)
@given(
    seed=st.integers(0, 10**6),
    family=st.sampled_from(["uniform", "oneway"]),
    ends=st.sampled_from(["closed", "open", "start", "end", "both"]),
    in_batches=st.booleans(),
)
def test_any_part_of_a_feasible_tour_is_completed_in_its_order(seed, family, ends, in_batches):
    random = np.random.default_rng(seed)
    n = int(random.integers(4, 25))
    whole = random.permutation(n).tolist()
    share = random.choice([0, 0.3, 0.9])
    legs = pairwise(whole + whole[:1] if ends == "closed" else whole)
    fixed = [leg for leg in legs if random.random() < share]
    start = whole[0] if ends in ("start", "both") else None
    end = whole[-1] if ends in ("end", "both") else None
    task = constrained(
        generate(family, n), Constraints(ends == "closed", start, end, fixed or None)
    )
    cities = [city for city in whole if random.random() < 0.4]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(initial_tour, "MOST_PAIRS", 0 if in_batches else 10**9)
        tour = whole_initial_tour(cities, task)  # which checks the constraints
    assert sorted(tour) == list(range(n)) and keeps_order(tour, cities, task.closed)


@pytest.mark.parametrize("family", ["uniform", "oneway"])
def test_a_new_city_goes_to_its_cheapest_place(family):
    instance, others = generate(family, 30), np.random.default_rng(0).permutation(29)
    best = min(instance.tour_length(np.insert(others, place, 29)) for place in range(29))
    assert instance.tour_length(whole_initial_tour(others, instance)) == best


def test_batches_are_nearly_as_good_as_single_insertions(monkeypatch):
    instance = uniform(600)
    singly = whole_initial_tour([5, 1, 9], instance)
    monkeypatch.setattr(initial_tour, "MOST_PAIRS", 0)
    batched = whole_initial_tour([5, 1, 9], instance)
    assert instance.tour_length(batched) < 1.1 * instance.tour_length(singly)


def test_the_search_starts_from_the_completed_tour():
    instance = uniform(150)
    best = solve(instance, "builtin")
    again = solve(instance, "builtin", initial_tour=best.tour[1:], target=best.length)
    assert again.found_by == "initial_tour" and again.length <= best.length


def test_with_visit_the_cities_are_the_networks():
    ring = Instance.from_edges([(a, (a + 1) % 12) for a in range(12)], np.ones(12))
    assert solve(ring, visit=[11, 3, 7, 9], initial_tour=[9, 3]).length == 12
    assert solve(ring, visit=[11, 3, 7, 9], initial_tour=[9, 1, 11, 3]).found_by == "initial_tour"


def towns(labels):
    """Each label has its own place, whichever others there are."""
    places = uniform(60).coordinates
    return Instance.from_coordinates(places[[int(k) % 60 for k in labels]], labels=list(labels))


@pytest.mark.parametrize("first", [0, 1, 1001])
@pytest.mark.parametrize("kind", [int, str])
def test_stops_may_be_new_and_gone(first, kind):
    old = [kind(first + k) for k in range(30)]
    earlier = solve(towns(old), "builtin")
    today = towns([*old[:7], *old[10:], kind(first + 40)])
    forms = (earlier, earlier.labels, np.array(earlier.labels), {"labels": earlier.labels})
    for form in forms:
        cities = given_cities(form, today, None)
        assert [today.labels[c] for c in cities] == [k for k in earlier.labels if k in today.labels]
    assert solve(today, "builtin", initial_tour=earlier).length == solve(today, "builtin").length


def test_what_could_be_labels_or_numbers_is_refused():
    shuffled = towns(np.random.default_rng(0).permutation(20).tolist())
    best = solve(shuffled, "builtin")
    for either in (best.tour, best.labels):
        with pytest.raises(InputError, match="could list labels or numbers"):
            solve(shuffled, "builtin", initial_tour=either)
    for clear in (best, {"numbers": best.tour}, {"labels": best.labels}):
        assert given_cities(clear, shuffled, None).tolist() == best.tour.tolist()


def test_labels_that_count_from_one():
    cities = towns(range(1, 21))
    best = solve(cities, "builtin", start=5)
    assert best.labels[0] == 5
    for whole in (best.tour, best.labels):
        assert given_cities(whole, cities, None).tolist() == best.tour.tolist()
    for mixed in ({"start": 0, "end": 5}, {"visit": [0, 1, 2]}, {"fixed_edges": [(0, 3)]}):
        with pytest.raises(InputError, match="Name them all by label: city number 0 is 1"):
            solve(cities, "builtin", **mixed)
    with pytest.raises(InputError, match="no label of these cities"):
        solve(cities, "builtin", initial_tour=["a", "b"])


@pytest.mark.parametrize(
    ("cities", "options", "cause"),
    [
        ([0, 1, 1, 2], {}, "city 1 twice"),
        ([0, 20], {}, r"city 20, but .* 0\.\.19"),
        ([0, 1.5], {}, "whole numbers"),
        ([0, np.nan], {}, "whole numbers"),
        (["depot"], {}, "whole numbers"),
        ([[0, 1]], {}, "whole numbers"),
        ([0, 5, 1, 6], {"fixed_edges": [(0, 1)]}, "fixed edges"),
        ([4, 3, 5], {"start": 3, "closed": False}, "ends of the path"),
    ],
)
def test_a_tour_that_cannot_be_completed_is_refused(cities, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(uniform(20), initial_tour=cities, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"vehicles": 3},
        {"lkh_parameters": {"salesmen": 3}},
        {"lkh_parameters": {"VEHICLES": 2}},
        {"lkh_parameters": {"MTSP_OBJECTIVE": "MINMAX"}},
    ],
)
def test_several_vehicles_are_sent_to_pyvrp(options):
    with pytest.raises(InputError, match=r"one vehicle.*PyVRP"):
        solve(uniform(20), "lkh", **options)
