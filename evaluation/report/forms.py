"""The report as one self-contained page, as Markdown, as text, and as a file for each part."""

import base64
import io
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd

from sparsify_plugin import InputError
from sparsify_plugin._basics import write_files

from ..tables import markdown_text, render
from .content import Content, report_content
from .metrics import scored_runs
from .plots import Plot, plots
from .questions import Section

PARTS = "report_files"  # the folder of the tables and the figures
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def write_report(rows: pd.DataFrame, folder: Path) -> Content:
    """Write `report.html`, `summary.md` and their parts, and return what they say."""
    if rows.empty or rows["settings"].nunique() > 1:
        raise InputError("A report needs the rows of exactly one comparison. Run tsp-compare.")
    runs = scored_runs(rows)
    content = report_content(rows, runs)
    parts: dict[str, str | bytes] = {
        f"table-{each.name}.csv": render(each.table, "csv")
        for each in (*content.questions, *content.details)
    }
    shown = {}
    for plot in plots(runs):
        images = {form: _image(plot.figure, form) for form in _UNDATED}
        parts |= {f"figure-{plot.name}.{form}": image for form, image in images.items()}
        shown[plot.name] = _figure(plot, images["svg"])
    write_files(
        {folder / "report.html": _page(content, shown), folder / "summary.md": _markdown(content)}
    )
    _replace_parts(folder / PARTS, parts)
    return content


def _image(figure: Any, form: str) -> bytes:
    """The same rows give the same bytes. Journals refuse the fonts that a PDF gets by default."""
    image = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "report", "pdf.fonttype": 42}):
        figure.savefig(image, format=form, metadata=_UNDATED[form])
    figure.set_layout_engine("none")  # the next form keeps this layout
    return image.getvalue()


def _replace_parts(folder: Path, parts: dict[str, str | bytes]) -> None:
    """A part that only an earlier report had would pass for one of this."""
    folder.mkdir(exist_ok=True)
    write_files({folder / name: part for name, part in parts.items()})
    for pattern in ("table-*.csv", "figure-*.svg", "figure-*.pdf"):
        for path in folder.glob(pattern):
            if path.name not in parts:
                path.unlink()


def tables_as_text(content: Content) -> str:
    """Each question with its table, for the terminal."""
    return "\n\n".join(
        "\n".join((each.title, render(each.table, "text"), *each.remarks))
        for each in content.questions
    )


def _markdown(content: Content) -> str:
    parts = [f"# {content.title}", *map(markdown_text, content.answer)]
    for _, title, table, remarks in (*content.questions, *content.details):
        parts += [f"## {title}", render(table, "markdown"), *map(markdown_text, remarks)]
    return "\n\n".join([*parts, "## Method", *map(markdown_text, content.method)]) + "\n"


def _section(section: Section, figure: str = "") -> str:
    table = f'<div class="table">{render(section.table, "html")}</div>'
    body = f'<div class="beside">{figure}{table}</div>'
    return f"<h2>{escape(section.title)}</h2>{body}{_paragraphs(section.remarks)}"


def _figure(plot: Plot, svg: bytes) -> str:
    caption, data = escape(plot.caption), base64.b64encode(svg).decode()
    image = f'<img alt="{caption}" src="data:image/svg+xml;base64,{data}">'
    return f"<figure><figcaption>{caption}</figcaption>{image}</figure>"


def _paragraphs(lines: Iterable[str]) -> str:
    return "\n".join(f"<p>{escape(line)}</p>" for line in lines)


def _page(content: Content, figures: dict[str, str]) -> str:
    """A figure that has the name of a question stands beside its table."""
    answers = [_section(each, figures.pop(each.name, "")) for each in content.questions]
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    gallery = "\n".join(figures.values())
    parts = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(content.title)}</title>",
        f"<style>{style}</style></head><body>",
        f"<h1>{escape(content.title)}</h1>",
        f'<section id="answer">{_paragraphs(content.answer)}</section>',
        *answers,
        "<hr><h1>Details</h1>",
        f'<h2>Figures</h2><div class="figures">{gallery}</div>' if gallery else "",
        *map(_section, content.details),
        f"<h2>Method</h2>{_paragraphs(content.method)}</body></html>\n",
    ]
    return "\n".join(parts)
