import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from adapters import solve
from evaluation.compare import main
from evaluation.families import FAMILIES, generate
from evaluation.report.metrics import scored_runs, speed_up
from evaluation.runs import picture
from evaluation.runs.rows import COLUMNS, read_rows
from sparsify_plugin import __version__, save_tour, sparsify
from sparsify_plugin.io.plot import drawing_of

from ..support import tsplib_text, uniform

NASTY = "=<img src=x onerror=alert(1)>$^{$|"


@pytest.fixture(scope="module")
def finished(tmp_path_factory, compiled):
    """A finished comparison: its arguments, and its folder."""
    folder, out = tmp_path_factory.mktemp("instances"), tmp_path_factory.mktemp("out")
    (folder / f"{NASTY}.tsp").write_text(tsplib_text(uniform(80).coordinates.tolist()))
    save_tour(solve(uniform(80)).tour, folder / f"{NASTY}.opt.tour")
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


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished[1], tmp_path / "copy")


def test_one_row_per_run_and_per_bad_instance(finished):
    rows = read_rows(finished[1] / "results.csv")
    assert len(rows) == 2 * 4 * 2 * 3 + 1
    assert "bad.tsp: Line 3" in rows.set_index("instance").loc["bad", "reason"]
    runs = rows[rows["outcome"] != "error"]
    assert set(runs["method"]) == {"full", "popmusic", "auto", "knn"}
    assert (runs.groupby(["instance", "experiment"])[["target", "time_limit"]].nunique() == 1).all(
        axis=None
    )
    assert set(runs["reference_source"][runs["instance"] == NASTY]) == {"opt.tour file"}
    assert "'" + NASTY in set(pd.read_csv(finished[1] / "results.csv")["instance"])


def test_a_torn_run_resumes_without_repeats(finished, copy):
    lines = (copy / "results.csv").read_text().splitlines(keepends=True)
    (copy / "results.csv").write_text("".join(lines[:-3]) + lines[-3][:25])
    assert main([*finished[0], "--out", str(copy)]) == 0
    resumed = (copy / "results.csv").read_text().splitlines(keepends=True)
    assert resumed[:-3] == lines[:-3] and len(resumed) == len(lines)


def test_other_settings_are_not_mixed_in(finished, copy, capsys):
    assert main([*finished[0], "--tolerance", "1", "--out", str(copy)]) == 2
    assert "other settings" in capsys.readouterr().err
    assert (copy / "results.csv").read_bytes() == (finished[1] / "results.csv").read_bytes()


def test_another_releases_rows_open_but_are_not_added_to(finished, copy, capsys):
    rows = (copy / "results.csv").read_text().replace(f"plugin {__version__}", "plugin 0.1.0")
    (copy / "results.csv").write_text(rows)
    assert main([*finished[0], "--out", str(copy)]) == 0
    assert "plugin 0.1.0" in (copy / "report.html").read_text()
    assert main([*finished[0], "--seeds", "3", "--out", str(copy)]) == 2
    assert "other versions" in capsys.readouterr().err
    assert (copy / "results.csv").read_text() == rows


def test_reports_are_rebuilt_from_the_rows_alone(finished, tmp_path):
    shutil.copy(finished[1] / "results.csv", tmp_path)
    assert main(["--report-only", "--out", str(tmp_path)]) == 0
    for name in ("report.html", "summary.md"):
        assert (tmp_path / name).read_text() == (finished[1] / name).read_text()
    assert "<img" not in (tmp_path / "summary.md").read_text()


def test_the_page_renders_in_a_browser(finished, tmp_path):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        assert not os.environ.get("CI")
        pytest.skip("no Chromium")
    page = (finished[1] / "report.html").read_text()
    assert not re.search(r'(src|href)="(?!data:)|<script', page)
    probe = (
        "<script>onload = () => document.title = [document.images.length,"
        "[...document.images].filter(i => i.naturalWidth).length,"
        "document.getElementById('answer').getBoundingClientRect().top < 200]</script>"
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
        f"--user-data-dir={tmp_path / 'profile'}",
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]
    shown = subprocess.run(
        [browser, *flags, (tmp_path / "page.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    ).stdout
    assert "<title>6,6,true</title>" in shown
    assert "as fast as LKH on the complete graph" in shown and "&lt;img src=x" in shown


def test_concorde_in_parallel(concorde, tmp_path, capsys, compiled):
    arguments = [
        "clustered:60",
        "--solver",
        "concorde",
        "--certify",
        "--jobs",
        "2",
        "--out",
        str(tmp_path),
    ]
    assert main(arguments) == 0
    assert "blur" in capsys.readouterr().err
    rows = read_rows(tmp_path / "results.csv").set_index("method")
    assert rows["status"].to_dict() == {
        "full": "optimal",
        "auto": "optimal_on_graph",
        "auto+certify": "optimal",
    }
    assert set(rows["reference_source"]) == {"Concorde proof"} and set(rows["outcome"]) == {
        "reached"
    }


def test_a_crashed_solver_is_a_row(tmp_path, monkeypatch, compiled):
    (tmp_path / "broken.so").touch()
    monkeypatch.setenv("TSP_CONCORDE_LIBRARY", str(tmp_path / "broken.so"))
    assert main(["uniform:30", "--solver", "concorde", "--out", str(tmp_path)]) == 0
    rows = read_rows(tmp_path / "results.csv").set_index("method")
    assert rows["outcome"].to_dict() == {"full": "error", "auto": "missed"}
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
