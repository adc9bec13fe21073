"""The tour of a stand-alone solver comes back in the user's cities, whichever way it runs."""

import json
from itertools import permutations

import numpy as np
import pytest

from adapters.cli import main as tsp_solve
from sparsify_plugin import InputError, Instance, save_tour
from sparsify_plugin.cli import main as tsp_sparsify
from sparsify_plugin.io import load_solver_tour

from ...support import python, random_matrix

N = 6
TASKS = {
    "": lambda tour: True,
    "--start 3": lambda tour: tour[0] == 3,
    "--open": lambda tour: True,
    "--open --start 2": lambda tour: tour[0] == 2,
    "--start 4 --end 1": lambda tour: (tour[0], tour[-1]) == (4, 1),
    "--end 0 --fixed-edge 2 5": lambda tour: tour[-1] == 0,
    "--fixed-edge 0 3 --fixed-edge 3 1": lambda tour: True,
}


def best_cycle(path):
    """The best tour of an edge file, by trying all, as Concorde would give it."""
    (n, _), *edges = np.loadtxt(path, int, usecols=(0, 1)).tolist()
    lengths = np.loadtxt(path, int, skiprows=1)[:, 2].tolist()
    near = [{} for _ in range(n)]
    for (a, b), length in zip(edges, lengths, strict=True):
        near[a][b] = near[b][a] = length

    def cycles(tour, length):
        for node, step in near[tour[-1]].items():
            if node == 0 and len(tour) == n:
                yield length + step, tour
            elif node not in tour:
                yield from cycles([*tour, node], length + step)

    return min(cycles([0], 0))[1]


def answer(capsys, *words):
    capsys.readouterr()
    assert tsp_solve(["m.npy", "--json", *words]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.fixture(params=["one-way", "symmetric"])
def matrix(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lengths = random_matrix(N)
    if request.param == "one-way":
        lengths = np.triu(lengths) + np.tril(random_matrix(N, 1))
    np.save("m.npy", lengths)
    return lengths


@pytest.mark.parametrize("task", TASKS)
def test_concordes_tour_in_both_directions(matrix, task, capsys):
    assert tsp_sparsify(["m.npy", "-o", "g.edg", *task.split()]) == 0
    cycle = best_cycle("g.edg")
    optimum = answer(capsys, *task.split())["length"]
    for nodes in (cycle, cycle[::-1], cycle[3:] + cycle[:3]):
        with open("g.sol", "w") as file:
            file.write(f"{len(nodes)}\n{' '.join(map(str, nodes))}\n")
        found = answer(capsys, "--read-back", "g.sol", *task.split())
        assert found["length"] == optimum
        assert TASKS[task](found["tour"])


def test_the_tour_of_a_real_lkh(lkh, matrix, capsys):
    task = ["--start", "4", "--end", "1"]
    assert tsp_sparsify(["m.npy", "-o", "g.par", *task]) == 0
    script = (
        "from elkai import _elkai; tour = _elkai.solve_problem(open('g.par').read(), 'EOF\\n');"
        "print(*tour, file=open('g.tour', 'w'))"
    )
    assert python("-c", script).returncode == 0
    paths = ([4, *middle, 1] for middle in permutations([0, 2, 3, 5]))
    best = min(paths, key=lambda path: matrix[path[:-1], path[1:]].sum())
    assert answer(capsys, "--read-back", "g.tour", *task)["tour"] == best


def test_stops_come_back_as_the_instances_cities():
    roads = Instance.from_matrix(random_matrix(N))
    assert load_solver_tour([2, 1, 0], roads, visit=[5, 1, 3], start=1).tolist() == [1, 5, 3]


def test_the_tour_of_another_task_is_refused(tmp_path):
    one_way = Instance.from_matrix([[0, 1, 9], [9, 0, 1], [1, 9, 0]])
    save_tour([0, 1, 2], tmp_path / "g.tour")
    with pytest.raises(InputError, match=r"g\.tour: The tour has 3 nodes.* has 6 or 9"):
        load_solver_tour(tmp_path / "g.tour", one_way)
    with pytest.raises(InputError, match="breaks a fixed edge"):
        load_solver_tour([0, 4, 2, 3, 1, 5], one_way)
    with pytest.raises(InputError, match="road that does not exist"):
        load_solver_tour([0, 3, 4, 1, 5, 2], one_way)
