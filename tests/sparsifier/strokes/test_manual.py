"""The examples of docs/strokes.md run as they are written."""

import re

import numpy as np
import pytest

from adapters.cli import main

from ...support import ROOT

PLAIN, WITH_VPYPE = re.findall(
    r"(?s)```python\n(.*?)```", (ROOT / "docs/strokes.md").read_text("utf-8")
)


@pytest.fixture
def vpype(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return pytest.importorskip("vpype_cli").execute


def undirected(lines):
    ends = [sorted((round(z.real, 2), round(z.imag, 2)) for z in line) for line in lines]
    return np.array(sorted(ends))


def test_the_first_example_prints_what_it_says(capsys):
    exec(PLAIN, {})
    assert capsys.readouterr().out.split() == PLAIN.rpartition("#")[2].split()


def test_the_recipe_keeps_every_line_and_shortens_the_travel(vpype):
    np.random.seed(0)  # vpype's `random` draws from this
    exec(WITH_VPYPE, {})
    before, after = (vpype(f"read {name}.svg").layers[1] for name in ("drawing", "ordered"))
    assert undirected(after) == pytest.approx(undirected(before), abs=0.02)
    assert after.pen_up_length()[0] < before.pen_up_length()[0] / 4


def test_vpype_reads_our_svg_at_its_size_and_place(vpype, tmp_path):
    (tmp_path / "s.csv").write_text("x1,y1,x2,y2\n90,90,50,10\n10,10,50,10\n90,120,10,120\n")
    assert main(["s.csv", "--start", "10,0", "-o", "plan.svg"]) == 0
    first, second = vpype("read plan.svg").layers[1]
    assert first == pytest.approx([10 + 10j, 50 + 10j, 90 + 90j])
    assert second == pytest.approx([90 + 120j, 10 + 120j])
