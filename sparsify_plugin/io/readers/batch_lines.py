"""One instance per line, as learned solvers use them: x1 y1 x2 y2 ... output t1 t2 ... t1.

In place of the points, a line may have all rows of a matrix.
"""

import math
import re

import numpy as np

from ..._basics.limits import MOST_ROWS, require_within
from ..._runtime import Array
from ...errors import InputError
from ...problem import VECTOR_METRICS, Instance
from ..batches import Batch, batch_of, with_known_tour
from ..reading import Reading
from ..sections import Section
from ..shapes import condensed_size
from .file import File

_FEWEST_NUMBERS = 8  # on a line without a tour


def is_batch(text: str, reading: Reading) -> bool:
    """By the word `output`, by flattened matrices, or by long lines of fractions."""
    lines = [line for line in text[:4_000_000].split("\n", 20)[:20] if line.strip()]
    if re.match(r"[-+.\deE \t,]+output\b", lines[0]):
        return True
    if reading.columns or str(reading.metric).lower() in VECTOR_METRICS:
        return False
    if not all(re.fullmatch(r"[-+.\deE \t,]+", line) for line in lines):
        return False
    lines = lines[: max(1, len(lines) - 1)]  # the last may be cut short
    count = text.strip().count("\n") + 1
    if all(map(_is_flat_matrix, lines)):
        return True

    rows = [line.split() for line in lines]
    if any(len(row) % 2 or len(row) < _FEWEST_NUMBERS or "," in row[0] for row in rows):
        return False
    has_fractions = all("." in word or "e" in word.lower() for word in rows[0][:4])
    return has_fractions and not _could_be_one_matrix(rows, count)


def _could_be_one_matrix(rows: list[list[str]], count: int) -> bool:
    """`rows` are the first of `count` lines."""
    if count == 1:
        return condensed_size(len(rows[0])) is not None
    diagonal = (rows[0][0], rows[-1][min(len(rows), len(rows[-1])) - 1])
    return count == len(rows[0]) or not any(word.strip("0.e+") for word in diagonal)


def _words(line: str) -> list[str]:
    return line.replace(",", " ").split()


def _is_flat_matrix(line: str) -> bool:
    """By its tour's length; or else by its symmetry, or a diagonal that stands apart."""
    numbers, _, tour = line.partition("output")
    words = _words(numbers)
    n = math.isqrt(len(words))
    if n < 3 or n * n != len(words):
        return False
    if tour.strip():
        return len(set(_words(tour))) == n
    is_symmetric = all(words[a * n : (a + 1) * n] == words[a::n] for a in range(n))
    has_diagonal = len(set(words[:: n + 1])) == 1
    return (is_symmetric or has_diagonal) and words.count(words[0]) < len(words) / 2


def read(file: File, reading: Reading) -> Batch:
    """Each line's tour, if it has one, becomes the instance's `known_tour`."""
    require_within(file.text.count("\n"), MOST_ROWS, "lines")
    lines = [(number, line) for number, line in enumerate(file.text.split("\n"), 1) if line.strip()]
    are_matrices = reading.kind == "matrices"
    if reading.kind is None:
        are_matrices = all(_is_flat_matrix(line) for _, line in lines[:20])

    def make(index: int, reading: Reading) -> Instance:
        number, line = lines[index]
        numbers, _, tour = line.replace(",", " ").partition("output")
        section = Section(numbers, number)
        values = section.lengths() if are_matrices else section.numbers()
        name = f"{file.name}[{index}]"
        n = math.isqrt(len(values))
        if are_matrices and n * n == len(values):
            found = reading.matrix(values.reshape(n, n), name, None)
        elif not are_matrices and len(values) % 2 == 0:
            found = reading.points(values.reshape(-1, 2), None, name, None)
        else:
            needed = "all rows of a square matrix" if are_matrices else "x and y for each city"
            raise InputError(f"Line {number} has {len(values)} numbers. Give {needed}.")
        return with_known_tour(found, Section(tour, number).numbers()) if tour.strip() else found

    return batch_of(len(lines), make, reading)


def batch_line(instance: Instance, tour: Array) -> str:
    """The line for a solved instance. A closed tour repeats its first city."""
    assert instance.coordinates is not None
    cities = (np.append(tour, tour[: instance.closed]) + 1).tolist()
    return " ".join(map(str, [*instance.coordinates.ravel().tolist(), "output", *cities])) + "\n"
