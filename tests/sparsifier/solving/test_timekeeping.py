"""What a call returns whose time was up before its stages began."""

import pytest

from adapters.options import checked_options
from evaluation.families import generate
from sparsify_plugin._runtime import Workers
from sparsify_plugin.problem import reduce_task
from sparsify_plugin.search import Search, gets_quick_tour, offer_quick_tour
from sparsify_plugin.solving.pipeline import run_pipeline
from sparsify_plugin.solving.request import checked_request


def solved_after_slow_reading(instance):
    """As if reading the instance had taken 1,000 times the limit of a second."""
    request = checked_request(instance, "auto", checked_options("builtin", time_limit=1))
    began = request.began - 1000
    request.workers.hurry_at = request.workers.deadline = began + 1
    return run_pipeline(request._replace(began=began))


@pytest.mark.parametrize("family", ["oneway", "road"])
def test_a_matrix_still_gets_its_quick_tour(family):
    instance = generate(family, 400)
    reduction = reduce_task(instance, workers=Workers(1, hurry_at=0))
    quick = Search(reduction.reduced, 0, Workers(1))
    offer_quick_tour(quick)
    solution = solved_after_slow_reading(instance)
    assert (solution.status, solution.improvised) == ("time_limit", False)
    assert solution.length == instance.tour_length(reduction.tour_out(quick.best.tour))


def test_only_points_leave_the_quick_tour_to_the_decomposition(monkeypatch):
    monkeypatch.setattr("sparsify_plugin.search.quick_tour.HUGE", 99)
    assert gets_quick_tour(generate("road", 100)) and gets_quick_tour(generate("uniform", 99))
    assert not gets_quick_tour(generate("uniform", 100))
