"""The rule itself, over every format: spoil one cell, or add one row, column or key.

The result must be the same instance, the rightly changed one, or a refusal that names the place.
"""

import json
import random
import re
from typing import NamedTuple

import numpy as np
import pytest

from sparsify_plugin import InputError, Instance, load

from . import samples
from .samples import FORMATS, Table

SPOILT = ["155.3 km", "12x", "tbd", "oops", "#REF!", "1.2.3"]
EVERY_FORMAT = pytest.mark.parametrize("form", FORMATS)


class Outcome(NamedTuple):
    instance: Instance | None
    said: str  # the error

    def is_same(self, other):
        return self.instance is not None and self.instance.fingerprint == other.instance.fingerprint


@pytest.fixture
def outcome(tmp_path):
    def outcome(form, table):
        source = FORMATS[form][1](table)
        path = tmp_path / "sample.xlsx" if callable(source) else tmp_path / "sample"
        if isinstance(source, str | list | dict):
            path.write_text(source if isinstance(source, str) else json.dumps(source))
        elif callable(source):
            source(path)
        else:
            path = source
        try:
            return Outcome(load(path), "")
        except InputError as error:
            return Outcome(None, str(error).removeprefix(f"{path}: "))

    return outcome


def names_the_place(said, *marks):
    place = r"\b(Line|line|Row|row|Object|Entry|Edge|edges?|feature|position of|Column)\b.{0,3}\w"
    return bool(re.search(place, said)) or any(str(mark) in said for mark in marks)


def spoilt_cells(table, chooser):
    """The corners, where a row is easiest to take for a header or a remark, and a few more."""
    first = next(c for c, cell in enumerate(table.rows[0]) if not isinstance(cell, str))
    height, width = len(table.rows), len(table.names)
    corners = [(r, c) for r in (0, 1, height - 1) for c in (first, width - 1)]
    return corners + [
        (chooser.randrange(height), chooser.randrange(first, width)) for _ in range(4)
    ]


@EVERY_FORMAT
@pytest.mark.parametrize("n", [5, 7])
def test_clean_samples_are_read_in_silence(outcome, form, n):
    table = FORMATS[form][0](n, n)
    found = outcome(form, table)
    assert found.said == "" and found.instance.n == n
    if FORMATS[form][0] in (samples.places, samples.planar):
        assert found.instance.coordinates.tolist() == [row[1:] for row in table.rows]
    else:
        assert np.array_equal(found.instance.matrix(), np.array(samples.lengths(n))[:n, :n])


@EVERY_FORMAT
@pytest.mark.parametrize("seed", range(2))
def test_a_spoilt_cell_is_named(outcome, form, seed):
    chooser = random.Random(f"{form} {seed}")
    make = FORMATS[form][0]
    clean = outcome(form, make(seed, 6))
    for row, column in spoilt_cells(make(seed, 6), chooser):
        table = make(seed, 6)
        table.rows[row][column] = junk = chooser.choice(SPOILT)
        found = outcome(form, table)
        without_effect = make is samples.matrix and (column == row + 1 or "triangle" in form)
        if not (without_effect and found.is_same(clean)):
            assert names_the_place(found.said, junk), (row, column, junk, found)


@EVERY_FORMAT
@pytest.mark.parametrize("seed", range(2))
def test_an_added_row_is_used_or_named(outcome, form, seed):
    """The row of a seventh town goes in at the top, in the middle or at the end."""
    make = FORMATS[form][0]
    for place in (0, 3) if form == "bare upper triangle" else (0, 3, None):  # it would be blank
        table = make(seed, 6)
        row = make(seed, 7).rows[-1][: len(table.names)]
        table.rows.insert(len(table.rows) if place is None else place, row)
        found = outcome(form, table)
        if found.instance is None or found.instance.n != 7:
            assert found.instance is None, found


def with_column(table, name, value):
    return Table([*table.names, name], [[*row, value] for row in table.rows])


WIDENED = [form for form in FORMATS if "triangle" not in form]


@pytest.mark.parametrize("form", WIDENED)
def test_an_added_note_changes_nothing_and_is_listed(outcome, form):
    table = FORMATS[form][0](2, 7)
    found = outcome(form, with_column(table, "colour", "red"))
    if form == "DIMACS":
        assert "Line 2" in found.said
        return
    assert found.is_same(outcome(form, table))
    assert "not used" in found.instance.reading or found.instance.labels[0] == "red"
