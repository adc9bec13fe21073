"""The examples in the README and the manual run as they are written."""

import re

import pytest

from sparsify_plugin._basics.names import VERSION

from .support import ROOT, python, run_commands, tsplib_text, uniform

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
RECIPES = (ROOT / "docs/recipes.md").read_text("utf-8").split("\n## ")[1:]


def run_examples(text, folder, monkeypatch):
    script, shell = (
        "\n".join(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL))
        for language in ("python", "sh")
    )
    commands = [line for line in shell.splitlines() if line.startswith("tsp-")]
    assert script or commands
    for name, code in re.findall(r"as `(\w+\.py)`[^`]*```py\n(.*?)```", text, re.DOTALL):
        (folder / name).write_text(code)
    ran = python("-c", script, cwd=folder)
    assert ran.returncode == 0, ran.stderr
    monkeypatch.chdir(folder)
    run_commands(commands)


MANUAL = ["python", "commands", "compare", "graphs", "certificates", "proofs", "bounds", "kernels"]


@pytest.mark.parametrize("page", ["README.md", *(f"docs/{name}.md" for name in MANUAL)])
def test_examples(page, tmp_path, monkeypatch, concorde, compiled):
    (tmp_path / "cities.tsp").write_text(tsplib_text(uniform(50).coordinates.tolist()))
    run_examples((ROOT / page).read_text("utf-8"), tmp_path, monkeypatch)


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.partition("\n")[0])
def test_a_recipe_runs_alone_in_an_empty_folder(recipe, tmp_path, monkeypatch, compiled):
    if "import cp_model" in recipe:
        pytest.importorskip("ortools")
    run_examples(recipe, tmp_path, monkeypatch)


def test_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text("utf-8")
        ):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
                assert anchor in anchors, f"{page.name}: {file}#{anchor}"


def test_the_changelog_and_the_citation_have_this_version():
    assert f"\n## {VERSION}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
    assert f"\nversion: {VERSION}\n" in (ROOT / "CITATION.cff").read_text()
