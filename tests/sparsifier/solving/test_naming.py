"""How arguments name cities, and what a user is told when they name none or several."""

import numpy as np
import pandas as pd
import pytest

from adapters import InputError, solve
from sparsify_plugin import Instance, NoTourError
from sparsify_plugin.problem import typed_constraints
from sparsify_plugin.solving.initial_tour import given_cities

from ...support import points, uniform

NAMES = ["Kiosk", "Café, Nord", "Post", "Kiosk", "Bank", "Mill"]


def labelled(labels):
    return Instance.from_coordinates(points(len(labels), 0), labels=labels)


@pytest.mark.parametrize(
    "naming",
    [
        {"start": "Kiosk"},
        {"end": "Kiosk"},
        {"visit": ["Kiosk", "Post", "Bank"]},
        {"fixed_edges": [("Post", "Kiosk")]},
        {"initial_tour": ["Post", "Kiosk", "Bank"]},
    ],
)
def test_a_label_of_two_cities_is_refused(naming):
    with pytest.raises(InputError, match="Cities 0 and 3 are both called 'Kiosk'"):
        solve(labelled(NAMES), "builtin", **naming)


def test_namesakes_are_told_apart_by_number():
    shops = labelled(NAMES)
    best = solve(shops, "builtin", start=3, end="Post")
    assert (best.tour[0], best.tour[-1]) == (3, 2)
    assert given_cities(best, shops, None).tolist() == best.tour.tolist()


@pytest.mark.parametrize("missing", [pd.NA, np.nan])
def test_cities_without_a_name_are_namesakes_like_any_others(missing):
    shops = labelled([missing, "Post", "Bank", missing, "Mill"])
    best = solve(shops, "builtin", start=3)
    assert best.tour[0] == 3
    assert given_cities(best, shops, None).tolist() == best.tour.tolist()
    with pytest.raises(InputError, match="Cities 0 and 3 are both called"):
        solve(shops, "builtin", start=missing)


def test_a_whole_tour_by_number_needs_no_distinct_labels():
    tour = [4, 2, 0, 1, 3]
    assert given_cities(tour, labelled([1, 1, 2, 2, 3]), None).tolist() == tour


@pytest.mark.parametrize(
    ("given", "hint"),
    [
        ("1002", "Did you mean 1002, which is of type int"),
        (10022, r"Did you mean 1002\?"),
        ("depot", "The labels begin 1000, 1001, 1002"),
    ],
)
def test_an_unknown_label_is_answered_with_labels_as_they_are(given, hint):
    with pytest.raises(InputError, match=hint):
        solve(labelled(list(range(1000, 1006))), "builtin", start=given)


@pytest.mark.parametrize("typed", ['"Café, Nord",Post', 'Post, "Café, Nord"'])
def test_a_typed_label_may_hold_a_comma(typed):
    stops = typed_constraints(labelled(NAMES), {"visit": typed}).visit
    assert sorted(stops) == ["Café, Nord", "Post"]


@pytest.mark.parametrize(("cut", "way"), [(np.s_[:, 3], "into"), (np.s_[3, :], "out of")])
def test_a_city_that_roads_only_leave_or_only_reach_is_named(cut, way):
    lengths = np.ones((6, 6))
    lengths[cut] = np.inf
    with pytest.raises(NoTourError, match=f"no edge leads {way} city 3") as caught:
        solve(lengths, "builtin", start=0, end=4)
    assert "revisit" not in str(caught.value)


def test_networkx_name_for_the_lengths_points_to_ours():
    with pytest.raises(InputError, match="columns="):
        solve(uniform(5), weight="length")
