"""`ranked_neighbours`, and `tsp-sparsify --neighbours`."""

import pickle

import loky
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters import solve
from evaluation.families import generate
from sparsify_plugin import InputError, InputWarning, Instance, ranked_neighbours, save_tour
from sparsify_plugin._basics import METHODS
from sparsify_plugin.cli import main
from sparsify_plugin.graphs.neighbours import batches

from ...support import KINDS, points


def assert_full(found, n, k):
    assert found.neighbours.shape == found.scores.shape == (n, k)
    for city, row in enumerate(found.neighbours.tolist()):
        assert len(set(row) & set(range(n)) - {city}) == k
    assert (found.scores[:, :-1] >= found.scores[:, 1:]).all()


def naive_labels(found, tour):
    steps = list(zip(tour, np.roll(tour, -1), strict=True))[: None if found.closed else -1]
    arcs = set(steps) if found.directed else set(steps) | {(b, a) for a, b in steps}
    return [[(a, b) in arcs for b in row] for a, row in enumerate(found.neighbours)], len(arcs)


@settings(max_examples=120)
@given(st.sampled_from(KINDS), st.sampled_from(METHODS), st.integers(2, 30), st.data())
def test_lists_are_full_and_their_labels_right(kind, method, n, data):
    k = data.draw(st.integers(1, n - 1))
    found = ranked_neighbours(generate(kind, n), k, method)
    assert_full(found, n, k)
    assert np.isfinite(found.scores).all()
    tour = data.draw(st.permutations(range(n)))
    labels, wanted = naive_labels(found, tour)
    assert found.in_tour(tour).tolist() == labels
    assert found.missing(tour) == wanted - np.sum(labels)


@pytest.mark.parametrize("kind, n", [("uniform", 40), ("oneway", 40), ("duplicates", 400)])
def test_knn_is_the_nearest_in_order(kind, n):
    instance = generate(kind, n)
    found = ranked_neighbours(instance, 6, "knn")
    matrix = instance.matrix()
    np.fill_diagonal(matrix, np.inf)
    assert np.array_equal(np.take_along_axis(matrix, found.neighbours, 1), np.sort(matrix)[:, :6])


@pytest.mark.parametrize("kind", ["uniform", "oneway"])
def test_the_ranking_misses_far_fewer_than_the_nearest(kind):
    batch = [generate(kind, 60, seed) for seed in range(8)]
    tours = [solve(each, solver="builtin").tour for each in batch]
    ours, nearest = (ranked_neighbours(batch, 3, method) for method in ("evolved", "knn"))
    assert ours.directed == (kind == "oneway")
    assert 4 * ours.missing(tours) < nearest.missing(tours)


def test_a_city_with_few_roads_has_them_first_and_the_rest_marked():
    ring = [(a, (a + 1) % 12) for a in range(12)]
    found = ranked_neighbours(Instance.from_edges([*ring, (0, 6)], 1), 3)
    assert_full(found, 12, 3)
    assert np.isfinite(found.scores).sum(axis=1).tolist() == [3, 2, 2, 2, 2, 2] * 2
    assert found.in_tour(range(12))[:, :2].all()


def test_a_batch_has_the_lists_of_each_instance_however_it_is_run(monkeypatch):
    batch = np.stack([points(30, seed) for seed in range(5)])
    alone = [ranked_neighbours(each, seed=3) for each in batch]
    runs = [ranked_neighbours(form, seed=3, threads=2) for form in (list(batch), batch.tolist())]
    runs.append(ranked_neighbours(batch, seed=3, threads=1))
    pools, real = [], loky.ProcessPoolExecutor
    monkeypatch.setattr(batches, "PROCESSES_FROM", 0)
    monkeypatch.setattr(
        loky, "ProcessPoolExecutor", lambda *args, **more: pools.append(args) or real(*args, **more)
    )
    runs.append(ranked_neighbours(batch, seed=3, threads=2))
    assert pools == [(2,)]
    for found in pickle.loads(pickle.dumps(runs)):
        assert np.array_equal(found.neighbours, [each.neighbours for each in alone])
        assert np.array_equal(found.scores, [each.scores for each in alone])
    assert ranked_neighbours(batch[:1]).neighbours.shape == (1, 30, 5)


@pytest.mark.parametrize(
    "source, options, message",
    [
        (points(5), {}, "k must be below the number of cities, 5"),
        (points(9), {"k": 0}, "k must be a whole number"),
        (points(9), {"method": "alpha"}, "Unknown method"),
        (points(9), {"colour": 1}, "no option 'colour'"),
        ([points(9), points(8)], {}, "Instance 1 has 8 cities, but the first has 9"),
        (np.stack([points(9), points(9) * np.nan]), {}, "Instance 1: "),
        (np.zeros((2, 2, 9, 2)), {}, r"got shape \(2, 2, 9, 2\)"),
        (np.zeros((0, 9, 2)), {}, "at least one instance"),
        ([generate("oneway", 9), generate("road", 9)], {}, "both one-way and symmetric"),
    ],
)
def test_bad_input_is_explained(source, options, message):
    with pytest.raises(InputError, match=message):
        ranked_neighbours(source, **options)


def test_a_batch_wants_a_whole_tour_for_each_instance():
    found = ranked_neighbours([points(9), points(9, 1)])
    with pytest.raises(InputError, match="one tour for each of its 2"):
        found.in_tour(range(9))
    with pytest.raises(InputError, match="Instance 1: The tour misses"):
        found.in_tour([range(9), [0] * 9])


def test_the_command_labels_what_has_tours(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    batch = np.stack([points(12, seed) for seed in range(3)])
    bare = [" ".join(map(str, each.ravel())) for each in batch]
    labelled = [f"{line} output {' '.join(map(str, range(1, 13)))} 1" for line in bare]
    expected = ranked_neighbours(batch, 4)
    for lines in (bare, labelled):
        (tmp_path / "train.txt").write_text("\n".join(lines))
        assert main(["train.txt", "--neighbours", "4", "-o", "out.npz"]) == 0
        stored = dict(np.load("out.npz"))
        assert np.array_equal(stored["neighbours"], expected.neighbours)
        assert ("in_tour" in stored) == (lines is labelled)
    assert np.array_equal(stored["in_tour"], expected.in_tour([range(12)] * 3))
    (tmp_path / "train.txt").write_text("\n".join([*labelled, *bare]))
    with pytest.warns(InputWarning, match="Only 3 of the 6"):
        assert ranked_neighbours("train.txt").known_tour is None
    for words, message in [("-o out.csv", "NAME.npz"), ("-o a.npz --plot a.png", "Drop --plot")]:
        assert main(["train.txt", "--neighbours", "4", *words.split()]) == 2
        assert message in capsys.readouterr().err


def test_the_command_labels_one_path_by_a_tour_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("cities.npy", points(9))
    save_tour(range(9), "path.tour")
    words = "cities.npy --neighbours 8 --open --tour path.tour -o out.npz"
    assert main(words.split()) == 0
    assert np.load("out.npz")["in_tour"].sum(axis=1).tolist() == [1, *[2] * 7, 1]
