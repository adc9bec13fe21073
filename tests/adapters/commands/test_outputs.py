"""`tsp-solve` checks its outputs before it solves, and loses no tour if one still fails."""

import json
import os
import shutil
from unittest.mock import Mock
from xml.etree import ElementTree

import numpy as np
import pytest

from adapters import call
from adapters.cli import main
from adapters.commands import batch
from sparsify_plugin import InputError, InputWarning, load, load_tour, verify
from sparsify_plugin.solving import pipeline

from ...support import points, tsplib_text, uniform


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "a.tsp").write_text(tsplib_text(uniform(20).coordinates.tolist()))
    lines = [" ".join(map(str, points(n, n).ravel())) for n in (6, 6, 7)]
    (tmp_path / "mixed.txt").write_text("\n".join(lines))
    (tmp_path / "torn.txt").write_text(f"{lines[0]} output\n{lines[1]} 0.5 output")
    (tmp_path / "first.tour").write_text(" ".join(map(str, range(20))))
    (tmp_path / "link").symlink_to("x.tour")
    monkeypatch.chdir(tmp_path)


def after(monkeypatch, module, name, action):
    """Do `action` whenever this function of `module` has returned."""
    real = getattr(module, name)

    def watched(*arguments, **options):
        result = real(*arguments, **options)
        action()
        return result

    monkeypatch.setattr(module, name, watched)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("a.tsp -o x.json --certificate ./x.json", "-o and --certificate would both write"),
        ("a.tsp -o x.tour --certificate link", "would both write"),
        ("a.tsp -o x.csv --safe-graph x.csv", "-o and --safe-graph would both write"),
        ("a.tsp --certificate x.cand --safe-graph x.par", "would both write x.cand"),
        ("a.tsp -o x.tour --lkh tour_file=x.tour", "would both write"),
        ("a.tsp --certificate first.tour --initial-tour first.tour", "replace an input"),
        ("a.tsp -o none/x.tour", "folder is missing"),
        ("a.tsp -o a.tsp/x.tour", "folder is missing"),
        (f"a.tsp -o {'x' * 300}.tour", "too long"),
        ("a.tsp -o x.KML", "no .kml format"),
        ("a.tsp -o x.tour.gz", "no .gz format"),
        ("a.tsp -o x.gpx", "latitudes"),
        ("a.tsp --closed", "Drop --closed"),
        ("mixed.txt -o x.npz", "from 6 to 7 cities"),
        ("mixed.txt -o x.csv", "no .csv format"),
        ("mixed.txt -o x.txt --start 6", "No city 6"),
        ("mixed.txt --certificate x.json", "Drop --certificate"),
        ("torn.txt -o x.txt", "Instance 1: Line 2"),
    ],
)
def test_a_bad_output_is_refused_before_solving(words, complaint, monkeypatch, capsys):
    monkeypatch.setattr(call, "solve", lambda *_, **__: pytest.fail("it was solved"))
    monkeypatch.setattr(batch, "run_tasks", lambda *_: pytest.fail("it was solved"))
    before = sorted(os.listdir())
    assert main(words.split()) == 2
    assert complaint in capsys.readouterr().err
    assert sorted(os.listdir()) == before


@pytest.mark.filterwarnings("default::sparsify_plugin.errors.InputWarning")
def test_an_unknown_ending_gets_a_tsplib_tour_with_a_warning(capsys):
    assert main(["a.tsp", "-o", "x.route"]) == 0
    assert "x.route is not known, so it gets a TSPLIB tour" in capsys.readouterr().err
    assert len(load_tour("x.route")) == 20


def test_the_output_may_replace_the_initial_tour():
    assert main(["a.tsp", "-o", "first.tour", "--initial-tour", "first.tour"]) == 0
    assert load_tour("first.tour").tolist() != list(range(20))


def test_json_and_svg_hold_the_tour():
    assert main(["a.tsp", "-o", "x.json"]) == main(["a.tsp", "-o", "x.svg"]) == 0
    with open("x.json") as file:
        tour = json.load(file)["tour"]
    (path,) = ElementTree.parse("x.svg").findall(".//{*}path")
    drawn = [point.split(",") for point in path.get("d").removeprefix("M").split(" L")]
    assert np.array_equal(np.array(drawn, float), load("a.tsp").coordinates[[*tour, tour[0]]])


def test_a_tour_whose_file_fails_is_printed(monkeypatch, capsys):
    os.mkdir("out")
    after(monkeypatch, call, "solve", lambda: shutil.rmtree("out"))
    assert main(["a.tsp", "-o", "out/x.tour", "--certificate", "proof.json"]) == 1
    printed = capsys.readouterr()
    assert f"error: Cannot write out{os.sep}x.tour" in printed.err
    tour = [int(city) for city in printed.out.splitlines()[-1].split()[1:]]
    assert load("a.tsp").tour_length(tour) == verify("a.tsp", "proof.json")


@pytest.mark.filterwarnings("default::sparsify_plugin.errors.SolverWarning")
@pytest.mark.parametrize("flag", ["--certificate", "--safe-graph"])
def test_the_tour_is_written_though_another_output_fails(flag, monkeypatch, capsys):
    os.mkdir("out")
    stage = (call, "safe_graph") if flag == "--safe-graph" else (pipeline, "checked_request")
    after(monkeypatch, *stage, lambda: shutil.rmtree("out"))
    assert main(["a.tsp", "-o", "x.tour", flag, "out/x.npz", "--json"]) == 1
    printed = capsys.readouterr()
    assert f"out{os.sep}x.npz" in printed.err.splitlines()[-1]
    assert json.loads(printed.out)["tour"] == load_tour("x.tour").tolist()


def test_a_batch_whose_file_fails_is_printed_and_kept(monkeypatch, capsys):
    words = ["mixed.txt", "-o", "x.txt", "--jobs", "1"]
    with monkeypatch.context() as patch:
        after(patch, batch, "_solve_the_rest", lambda: os.mkdir("x.txt"))
        assert main(words) == 1
    printed = capsys.readouterr()
    assert "Cannot write x.txt" in printed.err and "x.txt.partial keeps" in printed.err
    assert [len(line.split()) - 3 for line in printed.out.splitlines()] == [6, 6, 7]
    os.rmdir("x.txt")
    monkeypatch.setattr(batch, "_solve_all", lambda *_: pytest.fail("it was solved again"))
    assert main(words) == 0 and os.path.isfile("x.txt")


def test_a_batch_goes_on_though_its_journal_fails(monkeypatch, capsys):
    os.mkdir("out")
    after(monkeypatch, batch, "_solve_all", lambda: shutil.rmtree("out"))
    assert main(["mixed.txt", "-o", "out/x.txt", "--jobs", "1", "--json"]) == 1
    printed = capsys.readouterr()
    assert [len(json.loads(line)["tour"]) for line in printed.out.splitlines()] == [6, 6, 7]
    assert "keeps the solved tours" not in printed.err


@pytest.mark.parametrize(
    ("text", "cities"),
    [
        ("TOUR_SECTION\n4\n9\n2\n-1\nEOF\n", [3, 8, 1]),
        ("order,number,label,leg\n1,3,c,5\n2,1,a,5\n3,2,b,5\n", [3, 1, 2]),
        ("7 0 4 7", [7, 0, 4]),
    ],
)
def test_an_initial_tour_may_list_only_some_cities(text, cities, tmp_path):
    (tmp_path / "some.txt").write_text(text)
    assert load_tour("some.txt", partial=True).tolist() == cities
    assert main(["a.tsp", "--initial-tour", "some.txt", "-o", "x.tour"]) == 0
    assert len(load_tour("x.tour")) == 20


def test_a_bare_list_of_some_cities_says_how_it_was_counted(tmp_path):
    (tmp_path / "some.txt").write_text("7 3 5")
    with pytest.warns(InputWarning, match="counting the cities from 1"):
        assert load_tour("some.txt", partial=True).tolist() == [6, 2, 4]


def test_ctrl_c_delivers_the_best_tour_so_far(monkeypatch, capsys):
    interrupt = KeyboardInterrupt()
    interrupt.solution = call.solve("a.tsp")
    monkeypatch.setattr(call, "solve", Mock(side_effect=interrupt))
    assert main(["a.tsp", "-o", "x.csv"]) == 1
    assert "--initial-tour x.csv carries on" in capsys.readouterr().err
    assert load_tour("x.csv").tolist() == interrupt.solution.tour.tolist()


def test_solve_refuses_a_certificate_whose_name_is_too_long():
    with pytest.raises(InputError, match="too long"):
        call.solve("a.tsp", certificate="x" * 300)


@pytest.mark.parametrize("name", ["x.tour", "x.csv"])
def test_a_tour_of_some_stops_is_carried_on(name, capsys):
    words = ["a.tsp", "--visit", "19,3,11,7,15,2,9", "--json"]
    assert main([*words, "-o", name]) == 0
    first = json.loads(capsys.readouterr().out)
    assert main([*words, "--initial-tour", name]) == 0
    again = json.loads(capsys.readouterr().out)
    assert (again["found_by"], again["length"]) == ("initial_tour", first["length"])
