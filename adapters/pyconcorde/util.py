"""pyconcorde's helpers for files."""

import math
import os
from typing import Any

import numpy as np

from adapters.solvers.problem_text import problem_text
from adapters.solvers.scaling import Scaled
from sparsify_plugin.basics import one_line
from sparsify_plugin.formats import load_tour
from sparsify_plugin.instances import Instance, float_table, metric_name
from sparsify_plugin.runtime import Array

EDGE_WEIGHT_TYPES = {
    "EXPLICIT", "EUC_2D", "EUC_3D", "MAX_2D", "MAN_2D", "GEO", "GEOM", "ATT", "CEIL_2D", "DSJRAND",
}  # fmt: skip


def write_tsp_file(fp: Any, xs: Any, ys: Any, norm: str, name: str) -> None:
    """Write points to an open text file, in TSPLIB's format."""
    points = float_table([xs, ys], "coordinates xs and ys").T
    text = problem_text(Scaled(metric_name(norm), points, 1.0, math.inf, True)).decode()
    fp.write(text.replace("problem", one_line(name), 1))


def read_tsp_tour(fname: str | os.PathLike[str]) -> Array:
    """The cities of a TSPLIB tour file, counted from 1 as they are there."""
    return load_tour(fname) + 1


def concorde_order(instance: Instance, tour: Array) -> Array:
    """Where either way will do, leave city 0 towards its higher neighbour, so answers repeat."""
    if not instance.directed and len(tour) > 2 and tour[1] < tour[-1]:
        tour = np.roll(tour[::-1], 1)
    return tour.astype(np.int32)
