"""One instance per line, as learned solvers use them: x1 y1 x2 y2 ... output t1 t2 ... t1."""

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance
from ..reading import Reading
from ..sections import Section
from .file import Batch, File, batch_of, with_known_tour


def read(file: File, reading: Reading) -> Batch:
    """Each line's tour, if it has one, becomes the instance's `known_tour`."""
    lines = [(number, line) for number, line in enumerate(file.text.split("\n"), 1) if line.strip()]

    def make(index: int, reading: Reading) -> Instance:
        number, line = lines[index]
        points, _, tour = line.replace(",", " ").partition("output")
        values = Section(points, number).numbers()
        if len(values) % 2:
            raise InputError(
                f"Line {number} has {len(values)} coordinates. Give x and y for each city."
            )
        found = reading.points(values.reshape(-1, 2), None, f"{file.name}[{index}]", None)
        return with_known_tour(found, Section(tour, number).numbers()) if tour.strip() else found

    return batch_of(len(lines), make, reading)


def batch_line(instance: Instance, tour: Array) -> str:
    """The line for a solved instance. A closed tour repeats its first city."""
    assert instance.coordinates is not None
    cities = (np.append(tour, tour[: instance.closed]) + 1).tolist()
    return " ".join(map(str, [*instance.coordinates.ravel().tolist(), "output", *cities])) + "\n"
