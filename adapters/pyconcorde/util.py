"""pyconcorde's helpers for files."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from adapters.pyconcorde.calls import points_of
from sparsify_plugin._basics import one_line
from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import InputError
from sparsify_plugin.problem import metric_name

EDGE_WEIGHT_TYPES = {
    "EXPLICIT", "EUC_2D", "EUC_3D", "MAX_2D", "MAN_2D", "GEO", "GEOM", "ATT", "CEIL_2D", "DSJRAND",
}  # fmt: skip


class LoadError(InputError, RuntimeError):
    """pyconcorde raises `RuntimeError` for a file that it cannot read."""


def write_tsp_file(fp: Any, xs: Any, ys: Any, norm: str, name: str) -> None:
    """Write points in TSPLIB's format.

    Parameters
    ----------
    fp
        An open text file.
    xs, ys, norm, name
        The coordinates, their weight type, and the NAME.

    Examples
    --------
    >>> with open("a.tsp", "w") as file:
    ...     write_tsp_file(file, [0, 30, 30, 0], [0, 0, 40, 40], "EUC_2D", "box")
    """
    from sparsify_plugin.io.solver_files.problem_text import problem_text
    from sparsify_plugin.io.solver_files.scaling import Scaled

    points = points_of(xs, ys)
    weight_type = metric_name(norm)
    if not weight_type.isupper():
        raise InputError(
            f"A TSPLIB file has no norm {norm!r}. Use one such as EUC_2D, which rounds the lengths "
            f"to whole numbers, or GEOM; or solve with TSPSolver.from_data(xs, ys, {norm!r})."
        )
    text = problem_text(Scaled(weight_type, points, 1.0, math.inf, True)).decode()
    fp.write(text.replace("problem", one_line(name), 1))


def read_tsp_tour(fname: str | os.PathLike[str]) -> Array:
    """The numbers in a TSPLIB tour file, as they stand there.

    Parameters
    ----------
    fname : path-like

    Examples
    --------
    >>> save_tour([0, 2, 1], "a.tour")
    >>> read_tsp_tour("a.tour")
    array([1, 3, 2])
    """
    section = Path(fname).read_text("latin-1").partition("TOUR_SECTION")[2].partition("EOF")[0]
    cities = whole_numbers(section, fname)
    if cities[-1:] == [-1]:
        cities.pop()
    if not cities:
        raise LoadError(f"{os.fspath(fname)} has no TOUR_SECTION with cities. Give a tour file.")
    return np.array(cities)


def whole_numbers(text: str, fname: str | os.PathLike[str]) -> list[int]:
    """The numbers in this part of a tour file."""
    try:
        return [int(word) for word in text.split()]
    except ValueError as error:
        raise LoadError(f"{os.fspath(fname)} must list cities by whole numbers: {error}") from None
