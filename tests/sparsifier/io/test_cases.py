"""The files in `cases/*/`. Each gives its optimum, at once or by the remedy in its refusal."""

import csv
import json
import runpy
import shlex

import pytest

from adapters import solve
from adapters.cli import main

from ...support import CASES

ANSWERS = {
    f"{table.parent.name}/{case['file']}": case
    for table in sorted(CASES.glob("*/answers.csv"))
    for case in csv.DictReader(table.read_text().splitlines())
}


@pytest.mark.parametrize("name", ANSWERS)
def test_the_case(name, capsys):
    case, path = ANSWERS[name], CASES / name
    if path.suffix == ".py":
        solution = solve(runpy.run_path(path)["source"](), revisit=bool(case["task"]))
        assert solution.length == pytest.approx(float(case["optimum"]))
        return

    command = [str(path), "--json", *shlex.split(case["task"])]
    status, printed = main(command), capsys.readouterr()
    assert case["named"] in printed.err
    assert status == (2 if case["remedy"] or case["optimum"] == "refuse" else 0)
    if case["optimum"] == "refuse":
        return
    if case["remedy"]:
        assert case["remedy"] in printed.err or case["remedy"].startswith("--encoding")
        status, printed = main(command + shlex.split(case["remedy"])), capsys.readouterr()

    lengths = [json.loads(line)["length"] for line in printed.out.splitlines()]
    optima = list(map(float, case["optimum"].split(";")))
    assert status == 0 and lengths == pytest.approx(optima, rel=1e-4 if optima[0] < 10 else 1e-5)
