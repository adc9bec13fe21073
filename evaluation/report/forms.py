"""The report as one self-contained page, as Markdown, and as text for the terminal."""

import base64
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from sparsify_plugin import InputError
from sparsify_plugin._basics import write_files
from sparsify_plugin.io import image_bytes

from ..tables import Table, as_markdown, as_text, markdown_text
from .content import Content, report_content
from .metrics import scored_runs
from .plots import LOSSES, TIMES, figures


def write_report(rows: pd.DataFrame, folder: Path) -> Content:
    """Write `report.html` and `summary.md`, and return what they say."""
    if rows.empty or rows["settings"].nunique() > 1:
        raise InputError("A report needs the rows of exactly one comparison. Run tsp-compare.")
    runs = scored_runs(rows)
    content = report_content(rows, runs)
    page = _page(content, figures(runs))
    write_files({folder / "report.html": page, folder / "summary.md": _markdown(content)})
    return content


def tables_as_text(content: Content) -> str:
    """Each question with its table, for the terminal."""
    return "\n\n".join(
        "\n".join((title, as_text(table), *remarks)) for title, table, remarks in content.questions
    )


def _markdown(content: Content) -> str:
    parts = [f"# {content.title}", *map(markdown_text, content.answer)]
    for title, table, remarks in content.questions:
        parts += [f"## {title}", as_markdown(table), *map(markdown_text, remarks)]
    parts += [f"## {name}\n\n{as_markdown(table)}" for name, table in content.details.items()]
    return "\n\n".join([*parts, "## Method", *map(markdown_text, content.method)]) + "\n"


def _table(name: str, table: Table, figure: str = "") -> str:
    def cell(value: object) -> str:
        opening = '<td class="long">' if len(str(value)) > 40 else "<td>"
        return f"{opening}{escape(str(value))}</td>"

    head = "".join(f"<th>{escape(column)}</th>" for column in table[0])
    body = "\n".join(f"<tr>{''.join(map(cell, row.values()))}</tr>" for row in table)
    whole = f'<div class="table"><table><tr>{head}</tr>\n{body}</table></div>'
    return f'<h2>{escape(name)}</h2><div class="beside">{figure}{whole}</div>'


def _figure(caption: str, figure: Any) -> str:
    data = base64.b64encode(image_bytes(figure, "png")).decode()
    image = f'<img alt="{escape(caption)}" src="data:image/png;base64,{data}">'
    return f"<figure><figcaption>{escape(caption)}</figcaption>{image}</figure>"


def _paragraphs(lines: list[str]) -> str:
    return "\n".join(f"<p>{escape(line)}</p>" for line in lines)


def _page(content: Content, pictures: dict[str, Any]) -> str:
    shown = {caption: _figure(caption, figure) for caption, figure in pictures.items()}
    first = shown.pop(TIMES, "")
    answers: list[str] = []
    for title, table, remarks in content.questions:
        figure = shown.pop(LOSSES, "") if "lost edges" in table[0] else ""
        answers += [_table(title, table, figure), _paragraphs(remarks)]
    gallery = "\n".join(shown.values())
    parts = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(content.title)}</title>",
        f"<style>{files(__package__).joinpath('page.css').read_text()}</style></head><body>",
        f"<h1>{escape(content.title)}</h1>",
        f'<section id="answer">{_paragraphs(content.answer)}</section>{first}',
        *answers,
        "<hr><h1>Details</h1>",
        f'<h2>Figures</h2><div class="figures">{gallery}</div>' if gallery else "",
        *(_table(name, table) for name, table in content.details.items()),
        f"<h2>Method</h2>{_paragraphs(content.method)}</body></html>\n",
    ]
    return "\n".join(parts)
