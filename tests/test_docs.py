"""The examples in the README and the manual run as they are written."""

import re

import pytest

from .support import ROOT, python, run_commands, tsplib_text, uniform

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/commands.md", "docs/recipes.md"]
)
def test_examples(page, tmp_path, monkeypatch, concorde, compiled):
    (tmp_path / "cities.tsp").write_text(tsplib_text(uniform(50).coordinates.tolist()))
    script, shell = "\n".join(blocks(ROOT / page, "python")), "\n".join(blocks(ROOT / page, "sh"))
    commands = [line for line in shell.splitlines() if line.startswith("tsp-")]
    assert script or commands
    ran = python("-c", script, cwd=tmp_path)
    assert ran.returncode == 0, ran.stderr
    monkeypatch.chdir(tmp_path)
    run_commands(commands)


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
