"""The files in `cases/checked`: each gives its optimum, or a message that names the cause."""

import csv
import runpy
import shlex
import warnings

import pytest

from adapters import solve
from sparsify_plugin import InputError, load

from ...support import CASES

FOLDER = CASES / "checked"
ANSWERS = list(csv.DictReader((FOLDER / "answers.csv").read_text().splitlines()))


def loaded(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        source = runpy.run_path(path)["source"]() if path.suffix == ".py" else path
        instance = load(source, **options)
    return instance, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("case", ANSWERS, ids=lambda case: case["file"])
def test_the_cases(case):
    path, remedy = FOLDER / case["file"], case["or_warn_of"]
    if case["optimum"] == "refuse":
        with pytest.raises(InputError, match=r"Line 18.*155\.3 km"):
            load(path)
        return
    instance, said = loaded(path)
    if remedy.startswith("warn:"):
        assert remedy.removeprefix("warn:") in said
    elif said:
        flag, value = shlex.split(remedy)
        assert flag in said
        instance, said = loaded(path, **{flag.removeprefix("--"): value})
        assert not said
    if "EDGE_DATA_SECTION" in remedy:
        return  # those roads hold no tour
    ends = shlex.split(case["options"])
    fixed = [ends[1:3], ends[4:6]] if ends else None
    length = solve(instance, "builtin", fixed_edges=fixed).length
    assert length == pytest.approx(float(case["optimum"]), rel=1e-6)
