import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from adapters import solve
from evaluation.benchmarks.harness import elkai, generated_cases, measured, side, summary
from evaluation.cases import reference
from evaluation.compare import DEFAULTS, main
from evaluation.families import FAMILIES, generate
from evaluation.report import forms
from evaluation.report.answer import answer
from evaluation.report.metrics import ours, scored_runs, speed_text, speed_up
from evaluation.report.questions import questions
from evaluation.runs import picture, protocol
from evaluation.runs.graphs import has_ties
from evaluation.runs.rows import COLUMNS, TIES, read_rows
from evaluation.runs.subjects import SUBJECTS, WHOLE_CALLS
from evaluation.tables import number, render
from sparsify_plugin import __version__, save_tour, sparsify
from sparsify_plugin.io.export import export_graph
from sparsify_plugin.io.plot import drawing_of

from ..support import ROOT, require_lkh, tsplib_text, uniform

NASTY = "=<img src=x onerror=alert(1)>$^{$|"
NASTY_FILE = "=$^{$" if os.name == "nt" else NASTY  # Windows forbids the other signs


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A finished comparison: its arguments, and its folder."""
    require_lkh()
    folder, out = tmp_path_factory.mktemp("instances"), tmp_path_factory.mktemp("out")
    (folder / f"{NASTY_FILE}.tsp").write_text(tsplib_text(uniform(80).coordinates.tolist()))
    save_tour(solve(uniform(80)).tour, folder / f"{NASTY_FILE}.opt.tour")
    (folder / "bad.tsp").write_text("DIMENSION: 3\nNODE_COORD_SECTION\n1 2\n")
    arguments = [
        str(folder),
        "road:40",
        "--methods",
        "auto,knn",
        "--seeds",
        "2",
        "--time-limit",
        "5",
    ]
    assert main([*arguments, "--out", str(out)]) == 0
    return arguments, out


@pytest.fixture(autouse=True)
def without_figures(request, monkeypatch):
    """They take most of a small comparison's time. The `finished` one has them."""
    if "finished" not in request.fixturenames or "copy" in request.fixturenames:
        monkeypatch.setattr(forms, "plots", lambda runs: [])


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished[1], tmp_path / "copy")


def test_one_row_per_run_and_per_bad_instance(finished):
    rows = read_rows(finished[1] / "results.csv")
    whole = rows["experiment"].isin(WHOLE_CALLS)
    assert (whole.sum(), len(rows)) == (2 * 2 * (4 * 3 + 1), 2 * 2 * (13 + 19 + 7 + 4) + 1)
    assert "bad.tsp: Line 3" in rows.set_index("instance").loc["bad", "reason"]
    runs = rows[whole]
    assert set(runs["method"]) == {"full", "one_run", "popmusic", "auto", "knn"}
    assert (runs.groupby(["instance", "experiment"])[["target", "time_limit"]].nunique() == 1).all(
        axis=None
    )
    assert set(runs["reference_source"][runs["instance"] == NASTY_FILE]) == {"opt.tour file"}
    assert "'" + NASTY_FILE in set(pd.read_csv(finished[1] / "results.csv")["instance"])


def test_resuming_repeats_only_a_torn_run_and_a_failed_one(finished, copy):
    lines = (copy / "results.csv").read_text().splitlines(keepends=True)
    torn = "".join(lines[:-1]) + lines[-1][:25]
    (copy / "results.csv").write_text(torn.replace(",reached,", ",error,", 1), newline="")
    assert main([*finished[0], "--out", str(copy)]) == 0
    resumed = (copy / "results.csv").read_text().splitlines(keepends=True)
    assert len(set(lines) - set(resumed)) == 2 and len(resumed) == len(lines)
    rows = read_rows(copy / "results.csv")
    assert list(rows["instance"][rows["outcome"] == "error"]) == ["bad"]


def test_other_settings_are_not_mixed_in(finished, copy, capsys):
    assert main([*finished[0], "--tolerance", "1", "--out", str(copy)]) == 2
    assert "other settings" in capsys.readouterr().err
    assert (copy / "results.csv").read_bytes() == (finished[1] / "results.csv").read_bytes()


def test_another_releases_rows_open_but_are_not_added_to(finished, copy, capsys):
    rows = (copy / "results.csv").read_text().replace(f"plugin {__version__}", "plugin 0.1.0")
    (copy / "results.csv").write_text(rows, newline="")
    assert main([*finished[0], "--out", str(copy)]) == 0
    assert "plugin 0.1.0" in (copy / "report.html").read_text("utf-8")
    rows = (copy / "results.csv").read_text()
    assert main([*finished[0], "--seeds", "3", "--out", str(copy)]) == 2
    assert "other versions" in capsys.readouterr().err
    assert (copy / "results.csv").read_text() == rows


def test_reports_are_rebuilt_from_the_rows_alone(finished, tmp_path):
    shutil.copy(finished[1] / "results.csv", tmp_path)
    assert main(["--report-only", "--out", str(tmp_path)]) == 0
    for name in ("report.html", "summary.md", "report_files/figure-recall.svg"):
        assert (tmp_path / name).read_text() == (finished[1] / name).read_text()
    assert "<img" not in (tmp_path / "summary.md").read_text("utf-8")


def test_the_page_renders_in_a_browser(finished, tmp_path):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        assert not os.environ.get("CI")
        pytest.skip("no Chromium")
    page = (finished[1] / "report.html").read_text("utf-8")
    assert not re.search(r'(src|href)="(?!data:)|<script', page)
    probe = (
        "<script>onload = () => document.title = [document.images.length,"
        "[...document.images].filter(i => i.naturalWidth).length,"
        "document.getElementById('answer').getBoundingClientRect().top < 200,"
        "document.documentElement.scrollWidth <= innerWidth]</script>"
    )
    (tmp_path / "page.html").write_text(page + probe)
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--disable-background-networking",
        "--disable-component-update",
        "--dump-dom",
        "--window-size=500,900",
        f"--user-data-dir={tmp_path / 'profile'}",
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]
    shown = subprocess.run(
        [browser, *flags, (tmp_path / "page.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    ).stdout
    assert re.search(r"<title>(\d),\1,true,true</title>", shown) and not re.search(
        r">nan|lkh 1", shown
    )
    assert "as fast as LKH on the complete graph" in shown and "&lt;img src=x" in shown


def test_concorde_in_parallel(concorde, tmp_path, capsys):
    words = "clustered:60 --solver concorde --certify --experiments proof --jobs 2 --out"
    assert main([*words.split(), str(tmp_path)]) == 0
    assert "blur" in capsys.readouterr().err
    rows = read_rows(tmp_path / "results.csv").set_index("method")
    assert rows["status"].to_dict() == {
        "full": "optimal",
        "auto": "optimal",
        "auto+certify": "optimal",
    }
    assert set(rows["reference_source"]) == {"proof by safe elimination"} and set(
        rows["outcome"]
    ) == {"reached"}


def test_a_crashed_solver_is_a_row(tmp_path, monkeypatch):
    (tmp_path / "broken.so").touch()
    monkeypatch.setenv("TSP_CONCORDE_LIBRARY", str(tmp_path / "broken.so"))
    assert (
        main(["uniform:30", "--solver=concorde", "--experiments=proof", f"--out={tmp_path}"]) == 0
    )
    rows = read_rows(tmp_path / "results.csv").set_index("method")
    assert rows["outcome"].to_dict() == {"full": "error", "auto": "reached"}
    assert "Concorde failed" in rows.loc["full", "reason"]


def test_a_miss_is_charged_the_whole_limit():
    common = {
        "instance": "a",
        "experiment": "equal_quality",
        "time_limit": 16.0,
        "length": 9.0,
        "reference_length": 9.0,
        "cpu_seconds": 1.0,
        "status": "heuristic",
        "solver": "lkh",
    }
    runs = [
        ("full", 0, "reached", 2.0),
        ("auto", 0, "reached", 1.0),
        ("full", 1, "missed", 3.0),
        ("auto", 1, "reached", 2.0),
    ]
    rows = pd.DataFrame(runs, columns=["method", "seed", "outcome", "seconds"]).assign(**common)
    scored = scored_runs(rows.reindex(columns=COLUMNS))
    assert speed_up(scored[scored["method"] == "auto"], "full") == pytest.approx((4, 2, 8))


@pytest.mark.parametrize("family", FAMILIES)
def test_families_are_seeded(family):
    first, again, other = (generate(family, 50, seed).fingerprint for seed in (0, 0, 1))
    assert first == again != other


@pytest.mark.parametrize("n", [50, 4000])
def test_a_map_fits_in_a_cell(n):
    graph = sparsify(instance := uniform(n))
    tour = graph.tour.copy()
    tour[[3, 30]] = tour[[30, 3]]
    text = picture.pack(drawing_of(graph, instance, tour))
    drawing = picture.unpack(text)
    assert len(text) < 32_767 and len(drawing.points) == min(n, picture.MOST_CITIES)
    if n == 50:
        assert [len(part) for part in drawing[1:]] == [
            len(graph.edges),
            n,
            len(graph.lost_edges(tour)),
        ]
        assert np.corrcoef(drawing.points.ravel(), instance.coordinates[tour].ravel())[0, 1] > 0.99


def test_the_page_leads_with_its_answer_and_has_the_paper_in_it(finished):
    summary = (finished[1] / "summary.md").read_text("utf-8")
    assert summary.split("\n\n")[1].startswith("The default call is ")
    assert summary.split("\n\n")[2].startswith("With our graph alone, the solver is ")
    assert "| default call | auto | plain, " in summary and "| graph auto | auto | graph" in summary
    assert "| graph frequency (the paper) with our tour |" in summary
    assert summary.count("| frequency (the paper) |") > 1 and "a single run of LKH" in summary
    assert "(.opt.tour) on 1 of 2 instances" in summary and "nan" not in summary.split()
    rows = read_rows(finished[1] / "results.csv").set_index("experiment")
    lost = rows.loc["recall"].groupby("method")["lost_edges"].sum()
    assert lost["knn@2"] > lost["knn@8"] and lost["frequency@2"] > lost["frequency@8"]
    alone = rows.loc["graph_alone"].groupby("method")["found_by"].agg(set)
    assert (alone["frequency"], alone["frequency+tour"]) == ({"lkh"}, {"sparsifier"})


@pytest.mark.parametrize("name", ["lkh", "concorde"])
def test_graphs_of_ones_own(name, concorde, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("a.tsp").write_text(tsplib_text(uniform(40).coordinates.tolist()))
    Path("own.py").write_text("def ring(x):\n    return [(a, (a + 1) % x.n) for a in range(x.n)]\n")
    graph = sparsify("a.tsp", "evolved")
    files = [str(export_graph(graph, "a.tsp", f"sample.{end}")[0]) for end in ("npz", "csv", "edg")]
    own = [f"--graph={each}" for each in ("own.py:ring", "{name}.npz", *files[1:])]
    assert (
        main(
            [
                "a.tsp",
                f"--solver={name}",
                "--seeds=1",
                "--experiments=recall,graph_alone",
                "--out=o",
                *own,
            ]
        )
        == 0
    )
    rows = read_rows(Path("o/results.csv")).set_index(["experiment", "method"]).sort_index()
    assert set(rows.loc["recall"].loc[["{name}.npz", *files[1:]], "edges"]) == {len(graph.edges)}
    assert rows.loc[("recall", "own.py:ring"), "lost_edges"] > 30 and "error" not in set(
        rows["outcome"]
    )
    cut = {name for name in rows.loc["recall"].index if name.endswith("@2")}
    assert {"{name}.npz@2", "sample.csv@2"} <= cut and not {"own.py:ring@2", "sample.edg@2"} & cut
    assert rows.loc[("graph_alone", "own.py:ring+tour"), "outcome"] == "reached"
    assert (
        main(["a.tsp", "--graph=own.py:absent"]) == 2
        and "no function absent" in capsys.readouterr().err
    )


def test_ties_are_noticed():
    lattice, plain = generate("duplicates", 60), generate("uniform", 60)
    assert has_ties(lattice, solve(lattice).tour) and not has_ties(plain, solve(plain).tour)


def made_up(solver, experiment, *runs):
    rows = pd.DataFrame(runs, columns=["method", "outcome", "status", "seconds", "length"])
    common = {
        "instance": "a",
        "seed": 0,
        "time_limit": 10.0,
        "reference_length": 9.0,
        "cpu_seconds": 1.0,
    }
    return scored_runs(
        rows.assign(solver=solver, experiment=experiment, **common).reindex(columns=COLUMNS)
    )


def test_a_proof_on_a_graph_that_lost_the_optimum_earns_no_speed_up():
    runs = made_up(
        "concorde",
        "proof",
        ("full", "reached", "optimal", 5.0, 9),
        ("auto", "missed", "optimal_on_graph", 0.1, 10),
    )
    assert speed_text(ours(runs), "full") == "at most 0.50x"


def test_the_headline_says_at_least_and_each_table_names_its_own_losers():
    runs = made_up(
        "lkh",
        "plain",
        ("full", "reached", "time_limit", 10.0, 9),
        ("popmusic", "reached", "heuristic", 0.5, 9),
        ("auto", "reached", "heuristic", 1.0, 9),
    )
    assert "is at least 10.0x as fast" in answer(runs, SUBJECTS["lkh"])[0]
    remark = questions(runs, SUBJECTS["lkh"])[0].remarks[0]
    assert "slower on: a (default call, 0.50x against LKH with POPMUSIC)" in remark


def test_a_large_plain_call_is_cut_at_the_limit(tmp_path):
    cases = generated_cases(["uniform"], [20_000], 1)
    runs = measured(cases, [side("default")], tmp_path, "builtin", limit=0.001)
    assert list(runs["status"]) == ["time_limit"] and not runs["reason"].any()


def test_a_benchmark_is_made_of_the_same_rows(tmp_path):
    runs = measured(generated_cases(["uniform"], [20], 3), [elkai("full"), elkai("auto")], tmp_path)
    assert (
        len(read_rows(tmp_path / "results.csv")) == 6
        and summary(runs)[0]["ours longer"] == "0 of 3"
    )


def test_without_lkh_the_graphs_are_still_judged(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "elkai", None)
    assert main(["uniform:40", "--solver", "builtin", "--seeds", "1", "--out", str(tmp_path)]) == 0
    rows = read_rows(tmp_path / "results.csv")
    assert "error" not in set(rows["outcome"]) and {"plain", "recall"} <= set(rows["experiment"])
    assert "LKH is not installed" in capsys.readouterr().err


def test_lkh_on_a_graph_alone_stops_at_the_optimum(finished):
    rows = read_rows(finished[1] / "results.csv")
    runs = rows[rows["experiment"] == "graph_to_optimum"]
    assert set(runs["method"]) == {"full", "frequency", "knn", "auto"}
    reached = runs[runs["outcome"] == "reached"]
    assert len(reached) and (reached["length"] <= reached["reference_length"]).all()
    assert set(reached["found_by"]) == {"lkh"}


def test_a_safe_graph_explains_its_lost_edges_in_its_row():
    runs = made_up("lkh", "recall", ("safe", "missed", "", 1, 9), ("knn@2", "missed", "", 1, 9))
    runs = runs.assign(n=50, edges=100, lost_edges=13, reason=[TIES, ""])
    safe, knn = questions(runs, SUBJECTS["lkh"])[0].table
    assert "another tour that is at least as short" in safe["about the lost edges"]
    assert knn["about the lost edges"] == ""


@pytest.mark.parametrize("source", ["search", "batch file"])
def test_without_a_known_optimum_the_gap_is_proved(source, tmp_path, monkeypatch, capsys, lkh):
    instance = uniform(60)
    optimum = solve(instance, certify=True).length
    numbers = " ".join(map(str, instance.coordinates.ravel()))
    path = tmp_path / "cities.txt"
    if source == "search":
        np.savetxt(path, instance.coordinates)
        unproved = reference.Reference(np.arange(60), reference.BEST_FOUND)
        monkeypatch.setattr(reference, "search_for", lambda *_: unproved)
    else:
        path.write_text(f"{numbers} output {' '.join(map(str, range(1, 61)))} 1")
    words = [str(path), "--metric=EUC_2D", "--seeds=1", "--experiments=plain", f"--out={tmp_path}"]
    assert main(words) == 0
    assert "no known optimum on 1 of 1 instances" in capsys.readouterr().out
    runs = scored_runs(read_rows(tmp_path / "results.csv")).set_index("method")
    bound, length = runs.loc["one_run", ["lower_bound", "length"]]
    assert 0.95 * optimum < bound <= optimum
    assert runs.loc["one_run", "proved_gap"] == pytest.approx(100 * (length - bound) / bound)
    assert "| our gap | our proved gap |" in (tmp_path / "summary.md").read_text("utf-8")
    assert main(words) == 0 and len(read_rows(tmp_path / "results.csv")) == len(runs)


def test_an_older_folder_is_left_as_it_is(tmp_path, capsys):
    stored = ROOT / "tests/released/0.5.0/results-lkh.csv"
    shutil.copy(stored, tmp_path / "results.csv")
    assert main(["uniform:20", "--solver=builtin", "--out", str(tmp_path)]) == 2
    assert "--report-only still opens" in capsys.readouterr().err
    assert (tmp_path / "results.csv").read_bytes() == stored.read_bytes()


SPARSIFIER = """
from pathlib import Path
from sparsify_plugin import Graph
def graph(instance):
    return Graph.from_scores(instance, 1 / (1 + instance.matrix()), int(Path("k").read_text()))
"""


def test_a_sparsifier_leads_the_report_and_its_rows_are_never_stale(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(protocol, "DENSITIES", {"frequency": (2, 5)})

    def compare(*words):
        assert (
            main([*words, "--solver=builtin", "--experiments=recall", "--seeds=1", "--out=o"]) == 0
        )
        return read_rows(Path("o/results.csv")).set_index("method"), Path(
            "o/summary.md"
        ).read_text()

    Path("mine.py").write_text(SPARSIFIER)
    mine = ("uniform:30", "--graph=mine.py:graph")
    failed, _ = compare(*mine)
    assert "FileNotFoundError" in failed.loc["mine.py:graph", "reason"]
    Path("k").write_text("8")
    first, summary = compare(*mine)
    assert "error" not in set(first["outcome"]) and first.loc["mine.py:graph@2", "edges"] == 60
    assert first.loc["safe", "seconds"] == failed.loc["safe", "seconds"]
    assert re.match(r"Your graph mine.py:graph has .* The paper's loses", summary.split("\n\n")[1])
    table = pd.read_csv("o/report_files/table-recall.csv")
    assert list(table["graph"].unique()[:2]) == ["mine.py:graph (yours)", "frequency (the paper)"]
    assert table["lost edges"].dtype == int and table["edges per node"][0] == 2
    pd.testing.assert_frame_equal(compare(*mine)[0], first)

    Path("k").write_text("3")  # as a model's weights would change
    second, _ = compare(*mine)
    assert second.loc["mine.py:graph", "edges"] < first.loc["mine.py:graph", "edges"]
    Path("mine.py").write_text(SPARSIFIER + "QUICKER = True")
    capsys.readouterr()
    assert len(compare(*mine)[0]) == len(second) and "has changed" in capsys.readouterr().err
    rows, summary = compare("uniform:30")
    assert "mine.py:graph" in rows.index and "mine.py" not in summary


def test_each_figure_and_table_has_its_files(finished):
    parts = finished[1] / "report_files"
    page = (finished[1] / "report.html").read_text("utf-8")
    assert len(list(parts.glob("*.csv"))) == page.count("<table")
    assert len(list(parts.glob("*.svg"))) == len(list(parts.glob("*.pdf"))) == page.count("<img ")
    times = (parts / "figure-plain.svg").read_text()
    assert "a single run of LKH" in times and "one_run" not in times


def test_a_table_keeps_text_as_text_and_numbers_as_numbers():
    table = [{"name": NASTY, "gap": number(-0.5, 3, "%"), "edges": number(1200.0, 0)}]
    assert render(table, "csv").splitlines() == ["name,gap (%),edges", f"'{NASTY},-0.5,1200"]
    assert NASTY in render(table, "text") and "1,200" in render(table, "text")
    assert "<img" not in render(table, "html") + render(table, "markdown")


def test_the_demo_ends_in_a_few_lines_even_where_it_cannot_write(
    tmp_path, monkeypatch, capsys, lkh
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setitem(DEFAULTS, "lkh", DEFAULTS["lkh"]._replace(demo=("uniform:20",)))
    Path("results").touch()  # in the way for any user, which a read-only folder is not for root
    assert main(["--solver", "lkh"]) == 0
    out, err = capsys.readouterr()
    assert len(out.splitlines()) == 2 and "failed" not in out
    assert re.search(r"uniform:20 +default call +[\d.]+ s", err)
    assert str(next(tmp_path.glob("tsp-compare-*/report.html"))) in err.splitlines()[-1]
