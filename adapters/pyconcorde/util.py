"""pyconcorde's helpers for files."""

import math
import os
from typing import Any

import numpy as np

from sparsify_plugin._basics import one_line, remedies_for, warn
from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import InputError
from sparsify_plugin.problem import Instance, float_table, metric_name

EDGE_WEIGHT_TYPES = {
    "EXPLICIT", "EUC_2D", "EUC_3D", "MAX_2D", "MAN_2D", "GEO", "GEOM", "ATT", "CEIL_2D", "DSJRAND",
}  # fmt: skip
ELSEWHERE = "That option belongs to adapters.solve, which takes the same data."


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
    from sparsify_plugin.io import Scaled, problem_text

    points = float_table([xs, ys], "coordinates xs and ys").T
    weight_type = metric_name(norm)
    if not weight_type.isupper():
        raise InputError(
            f"A TSPLIB file has no norm {norm!r}. Use one such as EUC_2D, which rounds the lengths "
            f"to whole numbers, or GEOM; or solve with TSPSolver.from_data(xs, ys, {norm!r})."
        )
    text = problem_text(Scaled(weight_type, points, 1.0, math.inf, True)).decode()
    fp.write(text.replace("problem", one_line(name), 1))


def read_tsp_tour(fname: str | os.PathLike[str]) -> Array:
    """The cities of a TSPLIB tour file, counted from 1 as they are there.

    Parameters
    ----------
    fname : path-like

    Examples
    --------
    >>> save_tour([0, 2, 1], "a.tour")
    >>> read_tsp_tour("a.tour")
    array([1, 3, 2])
    """
    from sparsify_plugin.io import load_tour

    return load_tour(fname) + 1


def concorde_order(instance: Instance, tour: Array) -> Array:
    """Where either way will do, leave city 0 towards its higher neighbour, so answers repeat."""
    if not instance.directed and len(tour) > 2 and tour[1] < tour[-1]:
        tour = np.roll(tour[::-1], 1)
    return tour.astype(np.int32)


def read_like_concorde(source: Any) -> Instance:
    """Cities count as they are listed. Where Concorde would read a matrix otherwise, say so."""
    from sparsify_plugin.io import Reading, read_instance

    with remedies_for(ELSEWHERE):
        instance = read_instance(source, Reading(file_order=True))
    if instance.directed or "triangular" in instance.reading:
        ours = "solved as a one-way problem" if instance.directed else "mirrored into its zeros"
        warn(
            f"The two halves of this matrix differ. Concorde would read just one; here it is "
            f"{ours}. Give a symmetric matrix to get Concorde's problem."
        )
    return instance
