"""pyconcorde's `Problem`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from adapters.pyconcorde.calls import listed, points_of
from adapters.solvers.libraries import require_tsplib95
from sparsify_plugin._basics import write_files
from sparsify_plugin.io import decoded
from sparsify_plugin.problem import float_table, require_square


@dataclass
class Problem:
    """A tsplib95 problem, with pyconcorde's ways to make one.

    Parameters
    ----------
    _problem : tsplib95 problem

    Examples
    --------
    >>> Problem.from_coordinates([0, 30, 30, 0], [0, 0, 40, 40]).nodes
    [0, 1, 2, 3]
    """

    _problem: Any

    @classmethod
    def from_tsp_file(cls, fname: str | os.PathLike[str]) -> "Problem":
        """Read a TSPLIB file."""
        require_tsplib95()
        import tsplib95

        return cls(tsplib95.parse(decoded(Path(fname).read_bytes()) + "\n"))

    @classmethod
    def from_tsp_problem(cls, problem: Any) -> "Problem":
        """Wrap a tsplib95 problem."""
        return cls(problem)

    @classmethod
    def from_coordinates(cls, xs: Any, ys: Any, norm: str = "EUC_2D") -> "Problem":
        """Points under a TSPLIB `norm`."""
        xs, ys = listed(xs), listed(ys)
        points_of(xs, ys)  # which checks them
        nodes = dict(enumerate(zip(np.asarray(xs).tolist(), np.asarray(ys).tolist(), strict=True)))
        return cls._of(dimension=len(nodes), edge_weight_type=norm, node_coords=nodes)

    @classmethod
    def from_matrix(cls, matrix: Any) -> "Problem":
        """A square matrix of distances."""
        require_square(float_table(matrix, "matrix"))
        rows = np.asarray(matrix).tolist()
        layout = {"edge_weight_type": "EXPLICIT", "edge_weight_format": "FULL_MATRIX"}
        return cls._of(dimension=len(rows), edge_weights=rows, **layout)

    @classmethod
    def _of(cls, **parts: Any) -> "Problem":
        require_tsplib95()
        from tsplib95.models import StandardProblem

        return cls(StandardProblem(**parts))

    @property
    def nodes(self) -> list[int]:
        """The cities' ids."""
        return [] if self._problem is None else list(self._problem.get_nodes())

    def to_tsp(self, fname: str | os.PathLike[str]) -> None:
        """Write a TSPLIB file."""
        write_files({Path(fname): self._problem.render()})
