"""No option is ignored: a known one has its effect, and an unknown one is refused."""

import inspect
import math
import threading
import warnings

import numpy as np
import pytest

import adapters
import sparsify_plugin
from adapters import InputError, solve
from sparsify_plugin import Instance, sparsify

from ..support import points, random_matrix, uniform

STOPPED = threading.Event()
STOPPED.set()
CITIES = uniform(160)
DETOUR = Instance.from_matrix([[0, 1, 1, 1], [1, 0, 9, 9], [1, 9, 0, 9], [1, 9, 9, 0]])
HALF = np.triu(random_matrix(8))
ONE_WAY = np.random.default_rng(0).integers(1, 99, (8, 8))
LKH_ALONE = {"solver": "lkh", "graph": "full", "runs": 1, "trials": 1}

# The input, the option's value, and the other options. `scheduler` is tested with a cluster.
EFFECTS = {
    "solver": (CITIES, "concorde", {}),
    "graph": (CITIES, "knn", {}),
    "seed": (CITIES, 1, {}),
    "time_limit": (CITIES, np.float32(1e-9), {}),
    "target": (CITIES, np.float32(1e9), {}),
    "certify": (CITIES, np.True_, {}),
    "bound": (CITIES, True, {}),
    "gap": (CITIES, np.float32(0.5), {}),
    "certificate": (uniform(8), "proof.json", {}),
    "start": (uniform(8), np.int64(3), {}),
    "end": (uniform(8), 3, {}),
    "closed": (uniform(8), np.False_, {}),
    "fixed_edges": (DETOUR, [(1, 2), (1, 3)], {}),
    "revisit": (DETOUR, True, {}),
    "visit": (uniform(8), [1, 2, 3], {}),
    "initial_tour": (CITIES, range(160), {"target": 1e9}),
    "runs": (CITIES, np.int8(3), {}),
    "trials": (CITIES, 50, LKH_ALONE),
    "lkh_parameters": (CITIES, {"MOVE_TYPE": 2}, LKH_ALONE),
    "width": (CITIES, np.float32(2), {"solver": "concorde"}),
    "threads": (CITIES, np.int8(3), {"threads": 1}),
    "verbose": (uniform(8), True, {}),
    "callback": (CITIES, lambda _: True, {}),
    "cancel": (CITIES, STOPPED, {}),
    "metric": (points(8) * 100, "MAN_2D", {}),
    "symmetrize": (ONE_WAY, "max", {}),
    "no_road": (ONE_WAY, 20, {}),
    "mirror": (HALF, False, {"no_road": math.inf}),
}


def test_each_option_of_solve_is_in_the_table():
    assert set(inspect.signature(solve).parameters) - set(EFFECTS) == {
        "instance", "scheduler", "reading",
    }  # fmt: skip


@pytest.mark.parametrize("name", EFFECTS)
def test_an_option_has_an_effect(name, request, searches, tmp_path, monkeypatch, capsys):
    source, value, others = EFFECTS[name]
    monkeypatch.chdir(tmp_path)
    if (solver := {**others, name: value}.get("solver")) is not None:
        request.getfixturevalue(solver)

    def outcome(**option):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found = solve(source, **{"solver": "builtin", **others, **option})
        except adapters.NoTourError:
            return None
        edges = found.graph and len(found.graph.edges)
        answer = (found.tour.tolist(), found.length, found.status, found.lower_bound, edges)
        effort = (searches[-1].work, searches[-1].workers.threads)
        return answer, effort, list(tmp_path.iterdir()), capsys.readouterr().out

    assert outcome() != outcome(**{name: value})


SQUARE = [(0, 0), (3, 0), (3, 4), (0, 4)]
CALLS = {
    "solve": (SQUARE,),
    "solve_many": ([SQUARE],),
    "safe_graph": (SQUARE,),
    "order_segments": ([(0, 0, 1, 1)],),
    "sparsify": (SQUARE,),
    "lower_bound": (SQUARE,),
    "ranked_neighbours": (SQUARE,),
    "load": (SQUARE,),
    "load_many": (SQUARE,),
    "verify": (SQUARE, "a.json"),
    "verify_bound": (SQUARE, "a.json"),
    "load_solver_tour": ([0, 1, 2, 3], SQUARE),
    "load_tour": ("a.tour",),
    "save_tour": ([0, 1, 2], "a.tour"),
    "export_graph": (None, SQUARE, "a.csv"),
    "plot_graph": (None, SQUARE),
}
THROUGH_KEYWORDS = {
    "solve": ["metric"],
    "solve_many": ["time_limit", "closed", "metric"],
    "safe_graph": ["closed", "metric"],
    "load_many": ["metric"],
    "verify": ["closed", "metric"],
    "verify_bound": ["closed", "metric"],
    "load_solver_tour": ["closed", "metric"],
}


@pytest.mark.parametrize("call", CALLS)
def test_a_misspelt_name_is_refused_with_the_right_one(call):
    function = getattr(adapters, call, None) or getattr(sparsify_plugin, call)
    parameters = inspect.signature(function).parameters.values()
    names = [each.name for each in parameters if each.default is not each.empty]
    arguments = [sparsify(SQUARE) if each is None else each for each in CALLS[call]]
    for name in names + THROUGH_KEYWORDS.get(call, []):
        for value in (False, None):
            with pytest.raises(InputError, match=f"Did you mean {name}\\?") as caught:
                function(*arguments, **{name + name[-1]: value})
            assert isinstance(caught.value, TypeError)


@pytest.mark.parametrize("name", ["closed", "revisit", "certify", "bound", "verbose"])
def test_a_text_is_not_taken_for_true(name):
    with pytest.raises(InputError, match=f"{name} must be True or False"):
        solve(SQUARE, **{name: "no"})
