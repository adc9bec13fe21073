"""One-way roads, open paths, fixed edges and networks, in every combination."""

import json
import re
from functools import partial
from importlib import import_module
from itertools import pairwise, product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import adapters
from adapters import Failure, SolverWarning, solve, solve_many
from adapters.cli import main
from evaluation.families import generate
from sparsify_plugin import (
    Graph,
    InputError,
    Instance,
    NoTourError,
    export_graph,
    load,
    lower_bound,
    sparsify,
)
from sparsify_plugin._basics.names import METHODS
from sparsify_plugin.problem.edges import tour_edges

from ... import naive
from ...support import CASES, ROOT, python, uniform

ENDS = [{}, {"closed": False}, {"closed": False, "start": 2}, {"end": 1}, {"start": 2, "end": 1}]


def small_instance(kind, n, seed):
    random = np.random.default_rng(seed)
    if kind == "points":
        return Instance.from_coordinates(random.integers(0, 4, (n, 2)) * 30.5)
    matrix = random.integers(1, 99, (n, n)).astype(float)
    if "network" in kind:
        matrix[random.random((n, n)) < 0.4] = np.inf
    if "one-way" not in kind:
        matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T
    return Instance.from_matrix(matrix, no_road=np.inf)


def assert_answers(solution, instance, task):
    tour, walk = solution.tour.tolist(), solution.walk.tolist()
    closed = task.get("closed", "end" not in task)
    assert sorted(tour) == list(range(instance.n)) == sorted(set(walk))
    assert tour[0] == task.get("start", tour[0]) and tour[-1] == task.get("end", tour[-1])
    assert (walk[0], walk[-1]) == (tour[0], tour[0 if closed else -1])
    assert instance.lengths(list(pairwise(walk))).sum() == pytest.approx(solution.length)
    legs = set(pairwise(tour + tour[:closed]))
    for a, b in task.get("fixed_edges", ()):
        assert (a, b) in legs or (not instance.directed and (b, a) in legs)
    if solution.graph is not None:
        assert solution.graph.n == instance.n > solution.graph.edges.max(initial=0)


@pytest.mark.parametrize("ends", ENDS, ids=str)
@pytest.mark.parametrize("kind", ["points", "matrix", "one-way", "network", "one-way network"])
def test_every_combination_against_enumeration(any_solver, kind, ends, unproved):
    choices = product([[], [(0, 3)], [(3, 0), (0, 4)]], [False, True], ["auto", "full"])
    for seed, (fixed, revisit, graph) in enumerate(choices):
        instance, task = small_instance(kind, 5 + seed % 3, seed), {**ends, "fixed_edges": fixed}
        matrix = direct = instance.matrix()
        if revisit:
            matrix = naive.shortest_ways(direct)
            for a, b in fixed + ([] if instance.directed else [pair[::-1] for pair in fixed]):
                matrix[a, b] = direct[a, b] if direct[a, b] < np.inf else matrix[a, b]
        best = naive.best_route(
            matrix, not ends, ends.get("start"), ends.get("end"), fixed, instance.directed
        )
        options = {"certify": True} if any_solver == "concorde" else {}
        call = partial(
            solve, instance, any_solver, graph, revisit=revisit, bound=True, **task, **options
        )
        if best == np.inf:
            with pytest.raises(NoTourError):
                call()
            continue
        assert_answers(solution := call(), instance, task)
        assert solution.length == pytest.approx(best) and solution.lower_bound <= best + 1e-9


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("kind", ["points", "one-way"])
def test_the_smallest_tasks(any_solver, kind, n):
    instance = small_instance(kind, n, 1)
    for task in ({}, {"closed": False}, {"closed": False, "start": n - 1}, {"end": 0}):
        best = naive.best_route(instance.matrix(), not task, task.get("start"), task.get("end"))
        assert solve(instance, any_solver, **task).length == pytest.approx(best)


@pytest.mark.parametrize("graph", METHODS)
@pytest.mark.parametrize("family", ["uniform", "duplicates", "oneway"])
def test_every_method_serves_every_solver(any_solver, concorde, family, graph):
    instance, task = (
        generate(family, 40),
        {"closed": False, "start": 5, "fixed_edges": [(1, 2), (2, 9)]},
    )
    proved = solve(instance, "concorde", certify=True, **task)
    assert_answers(solution := solve(instance, any_solver, graph, **task), instance, task)
    assert proved.status == "optimal" and proved.length <= solution.length <= 1.03 * proved.length


def test_the_known_paths(any_solver):
    for task, length in (
        ({}, 171.81870),
        ({"start": "B"}, 208.57612),
        ({"start": "B", "end": "C"}, 233.42668),
    ):
        solution = solve(CASES / "points.csv", any_solver, closed=False, **task)
        assert solution.length == pytest.approx(length, abs=1e-5)


def test_a_whole_cycle_may_be_fixed_and_start_may_equal_end(any_solver):
    ring = [(a, (a + 7) % 30) for a in range(30)]
    for instance in (uniform(30), generate("oneway", 30)):
        solution = solve(instance, any_solver, fixed_edges=ring, start=3, end=3)
        assert solution.length == instance.lengths(ring).sum() and solution.tour[0] == 3


@pytest.mark.parametrize(
    ("task", "named"),
    [
        ({"fixed_edges": ["AB", "AC", "AD"]}, "'A' has no room.*'B', 'C', 'D'"),
        ({"fixed_edges": ["AB", "BC", "CA"]}, "cycle through 'A', 'B', 'C'"),
        ({"fixed_edges": ["AB", "AC"], "end": "A"}, "'A', an end of the path"),
        ({"fixed_edges": ["AB"], "start": "A", "end": "B"}, "'A', 'B' alone"),
        ({"fixed_edges": ["AA"]}, "'A' to itself"),
        ({"end": "C", "initial_tour": range(8)}, "does not end at city 'C'"),
    ],
)
def test_impossible_demands_name_the_cities(task, named):
    with pytest.raises(InputError, match=named):
        solve(CASES / "points.csv", **task)


def test_a_directed_graph_is_saved_exported_and_used(lkh, tmp_path, any_solver):
    instance = generate("oneway", 30)
    graph = sparsify(instance, "evolved", edges_per_node=3)
    assert graph.directed and graph.holds(graph.tour) and not graph.holds(graph.tour[::-1])
    assert len(graph.edges) <= 90 and graph.to_networkx().is_directed()
    assert graph.to_scipy()[tuple(graph.edges[0])] == instance.lengths(graph.edges[:1])[0]
    graph.save(tmp_path / "g.npz")
    assert np.load(tmp_path / "g.npz")["format_version"] == 2
    solution = solve(instance, any_solver, Graph.load(tmp_path / "g.npz"))
    assert solution.length <= instance.tour_length(graph.tour)
    export_graph(graph, instance, tmp_path / "g.par")
    script = "from elkai import _elkai as e; print(*e.solve_problem(open('g.par').read(), 'EOF'))"
    nodes = np.array(python("-c", script, cwd=tmp_path).stdout.splitlines()[-1].split(), int) - 1
    nodes = nodes if nodes[-1] == 30 else nodes[::-1]
    assert instance.tour_length(nodes[nodes < 30]) <= instance.tour_length(graph.tour)
    assert export_graph(graph, instance, tmp_path / "g.edg")[0].read_text().startswith("90 ")


@pytest.mark.parametrize("directed", [False, True])
def test_a_network_holds_its_roads_alone(any_solver, directed):
    places = uniform(60)
    edges = sparsify(places).edges
    edges = np.concatenate((edges, edges[:, ::-1])) if directed else edges
    network = Instance.from_edges(edges, places.lengths(edges), directed=directed)
    assert network.space.data.shape == (60, 3)
    for task in ({}, {"closed": False}):
        assert_answers(solution := solve(network, any_solver, **task), network, task)
        assert solution.length <= 1.02 * solve(places, **task).length


def test_a_network_too_large_for_a_matrix(any_solver):
    ring = tour_edges(np.random.default_rng(0).permutation(2100))
    edges = np.concatenate((ring, np.column_stack((ring[:-1:50, 0], ring[1::50, 1]))))
    network = Instance.from_edges(edges, [5] * 2100 + [1] * 42)
    options = {"lkh": {"trials": 2}, "concorde": {"certify": True}, "builtin": {}}[any_solver]
    assert solve(network, any_solver, **options).length == 5 * 2100


def test_networkx_and_scipy():
    tree = nx.relabel_nodes(nx.balanced_tree(2, 3), lambda node: ("stop", node))
    with pytest.raises(NoTourError, match=r"revisit=True"):
        solve(tree)
    solution = solve(tree, revisit=True, start=("stop", 3))
    assert (solution.length, solution.labels[0], len(solution.walk)) == (28, ("stop", 3), 29)
    route = nx.approximation.traveling_salesman_problem(tree, method=adapters.networkx.tsp)
    assert len(route) == 29 and all(tree.has_edge(*leg) for leg in pairwise(route))
    ring = scipy.sparse.coo_array(([1.0] * 19 + [0.0], tour_edges(np.arange(20)).T))
    assert load(ring).directed and solve(ring).tour.tolist() == list(range(20))
    assert solve(ring + ring.T, closed=False).length == 19


def test_revisits_have_a_limit():
    with pytest.raises(InputError, match="at most 5,000"):
        solve(Instance.from_edges(tour_edges(np.arange(6000)), 1), revisit=True)


def test_tasks_in_batches_and_against_the_clock(compiled):
    task = {"start": 0, "end": 1, "fixed_edges": [(4, 3)]}
    instances = [generate("oneway", 20), uniform(20)]
    for instance, solution in zip(instances, solve_many(instances, **task), strict=True):
        assert_answers(solution, instance, task)
    for instance in (generate("oneway", 300), uniform(3000)):
        with pytest.warns(SolverWarning, match="time limit"):
            assert_answers(solve(instance, time_limit=0, **task), instance, task)


@pytest.mark.parametrize(("name", "length"), [("ftv70.atsp", 1950), ("ry48p.atsp", 14422)])
def test_published_asymmetric_optima(tsplib, concorde, name, length):
    assert solve(tsplib.parent / "atsp" / name).length == length
    proved = solve(tsplib.parent / "atsp" / name, "concorde", certify=True)
    assert (proved.length, proved.status, proved.tolerance) == (length, "optimal", 0)


def test_published_fixed_edges_and_cycles(tsplib):
    instance = load(tsplib / "linhp318.tsp")
    assert solve(instance).length - instance.lengths(instance.fixed_edges)[0] == 41345
    assert solve(tsplib / "alb1000.hcp").length == 1000


REMEDIES = [
    ("from,to,km\na,b,1\nb,c,2\nb,d,3\n", "--revisit"),
    ("1,234\t5\n2,345\t6\n9\t8\n", "--decimal ."),
    ("a,b,c,d\n5,2,3,4\n1,6,7,8\n", "--columns 2,3"),
    ("0,1\n1.5,2.5\n3.5,4.5\n5.5,1.5\n", "--header"),
    ("DIMENSION: 3\nNODE_COORD_SECTION\n1 0 0\n2 50 0\n3 9 70\n", "--metric euclidean"),
    ('{"a": [[0,0],[1,1],[5,0]], "b": [[1,2],[3,4],[5,7]]}', "--columns a"),
]


@pytest.mark.parametrize("module", ["adapters.cli", "sparsify_plugin.cli", "evaluation.compare"])
@pytest.mark.parametrize(("text", "remedy"), REMEDIES, ids=[remedy for _, remedy in REMEDIES])
def test_a_suggested_flag_works_in_the_command_that_suggests_it(
    module, text, remedy, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(text)
    command, words = import_module(module).main, ["a.csv"]
    words += ["--seeds", "1", "--experiments", "plain"] * ("compare" in module)
    assert command(words) == 2 and remedy.split()[0] in capsys.readouterr().err
    assert command(words + remedy.split()) == 0


def test_every_flag_in_a_message_is_one_that_a_command_takes(capsys):
    offered = set()
    for module in ("adapters.cli", "sparsify_plugin.cli", "evaluation.compare"):
        with pytest.raises(SystemExit):
            import_module(module).main(["--help"])
        offered |= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    for package in ("adapters", "sparsify_plugin"):
        for path in (ROOT / package).rglob("*.py"):
            assert set(re.findall(r"[( ](--[a-z][a-z-]+)", path.read_text())) <= offered | {
                "--no-deps"
            }, path


def test_the_flags_of_a_task(capsys):
    words = [str(CASES / "points.csv"), "--start", "B", "--end", "C", "--json"]
    assert main(words) == 0
    assert json.loads(capsys.readouterr().out)["length"] == pytest.approx(233.42668)
    assert main([*words, "--fixed-edge", "A", "F"]) == 0
    assert re.search("AF|FA", "".join(json.loads(capsys.readouterr().out)["labels"]))


@pytest.mark.parametrize(
    "call", [solve, sparsify, lower_bound, lambda path, **k: solve_many([path], **k)[0]]
)
def test_a_suggested_argument_works_in_the_call_that_suggests_it(call, tmp_path):
    (path := tmp_path / "a.csv").write_text(REMEDIES[1][0])
    try:
        error = call(path).error
    except InputError as raised:
        error = raised
    assert 'decimal="."' in str(error) and not isinstance(call(path, decimal="."), Failure)


def test_the_bound_of_a_safe_graph_is_in_the_users_units():
    matrix = np.random.default_rng(3).integers(1000, 2000, (20, 20))
    solution = solve(matrix, "builtin", graph="safe")
    assert 0.99 * solution.length <= solution.graph.details["lower_bound"] <= solution.length
