"""One instance per line, as learned solvers use them: x1 y1 x2 y2 ... output t1 t2 ... t1."""

import re

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import VECTOR_METRICS, Instance
from ..reading import Reading, condensed_size
from ..sections import Section
from .file import Batch, File, with_known_tour

FEWEST_NUMBERS = 8  # on a line without a tour
_NUMBERS = r"[-+.\deE \t]+"


def claims(file: File, reading: Reading) -> bool:
    """Without `output`, long lines of fractions that are neither a matrix nor a part of one."""
    if reading.kind is not None or str(reading.metric).lower() in VECTOR_METRICS:
        return reading.kind == "batch"
    lines = [line for line in file.text[:4_000_000].split("\n", 20)[:20] if line.strip()]
    if lines and re.match(rf"{_NUMBERS}output\b", lines[0]):
        return True
    rows = [line.split() for line in lines[: max(1, len(lines) - 1)]]
    if not rows or not all(re.fullmatch(_NUMBERS, line) for line in lines) or reading.columns:
        return False
    if any(len(row) % 2 or len(row) < FEWEST_NUMBERS for row in rows):
        return False
    count, first = file.text.strip().count("\n") + 1, rows[0]
    zero_diagonal = not any(
        word.strip("0.e+") for word in (first[0], rows[-1][min(len(rows), len(rows[-1])) - 1])
    )
    matrix = condensed_size(len(first)) if count == 1 else count == len(first) or zero_diagonal
    return not matrix and all("." in word or "e" in word.lower() for word in first[:4])


def read(file: File, reading: Reading) -> Batch:
    """Each line's tour, if it has one, becomes the instance's `known_tour`."""
    lines = [(number, line) for number, line in enumerate(file.text.split("\n"), 1) if line.strip()]

    def make(index: int) -> Instance:
        number, line = lines[index]
        points, _, tour = line.replace(",", " ").partition("output")
        values = Section(points, number).numbers()
        if len(values) % 2:
            raise InputError(
                f"Line {number} has {len(values)} coordinates. Give x and y for each city."
            )
        found = reading.points(values.reshape(-1, 2), None, f"{file.name}[{index}]", None)
        return with_known_tour(found, Section(tour, number).numbers()) if tour.strip() else found

    return Batch(len(lines), make)


def batch_line(instance: Instance, tour: Array) -> str:
    """The line for a solved instance. A closed tour repeats its first city."""
    assert instance.coordinates is not None
    cities = (np.append(tour, tour[: instance.closed]) + 1).tolist()
    return " ".join(map(str, [*instance.coordinates.ravel().tolist(), "output", *cities])) + "\n"
