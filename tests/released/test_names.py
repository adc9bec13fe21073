"""The names that each release exported."""

import inspect
import json
from functools import reduce
from importlib import import_module

import numpy as np
import pytest

from adapters.solvers import SOLVERS

from . import RELEASES

NEW_DEFAULTS = {
    ("Solution", "output"),
    ("Solution.from_file", "output"),
    ("TSPSolver.solve", "certify"),
}  # it now proves where it can; see the changelog
if not SOLVERS["lkh"].installed:
    NEW_DEFAULTS |= {("solve", "solver"), ("solve_many", "solver")}
NAMES = {
    f"{release.name} {name}": about
    for release in RELEASES
    for name, about in json.loads((release / "names.json").read_text()).items()
}


@pytest.mark.parametrize("name", NAMES)
def test_a_name_takes_the_arguments_that_it_took(name):
    module, path = name.split()[1].split(":")
    found = reduce(getattr, path.split("."), import_module(module))
    if module in ("sparsify_plugin", "adapters"):
        assert path.split(".")[0] in import_module(module).__all__
    assert set(NAMES[name].get("bases", ())) <= {b.__name__ for b in getattr(found, "__mro__", ())}
    if "arguments" not in NAMES[name]:
        return
    now = dict(inspect.signature(found).parameters)
    order = list(now)
    for place, (argument, kind, default) in enumerate(NAMES[name]["arguments"]):
        parameter = now.pop(argument)
        assert parameter.kind.name == kind
        assert kind != "POSITIONAL_OR_KEYWORD" or order[place] == argument
        assert default in (None, repr(parameter.default)) or (path, argument) in NEW_DEFAULTS
    assert all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in now.values())


def test_solve_many_takes_the_options_that_it_took(lkh):
    from adapters import solve_many

    options = {"time_limit": 200, "target": 0, "trials": 2, "threads": 1, "verbose": False}
    options |= {"lkh_parameters": {"MOVE_TYPE": 3}, "bound": True, "runs": 1}
    options |= {"width": None, "certify": False}
    (solution,) = solve_many([np.random.default_rng(0).random((20, 2))], **options)
    assert solution.lower_bound <= solution.length
