"""pyconcorde's calls of Concorde's program. Here they need no program."""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from adapters.pyconcorde.calls import concorde_order, concorde_solution, read_like_concorde
from adapters.pyconcorde.problem import Problem
from adapters.pyconcorde.solution import ConcordeSolution
from adapters.pyconcorde.solution import Solution as Solution
from sparsify_plugin.errors import InputError, SolverError

_WITHOUT_EFFECT = ("-x", "-v", "-V", "-B")  # they change files, output or speed, but no result


class ConcordeError(SolverError):
    """Concorde gave no proved tour."""


class ConcordeInputError(InputError, ConcordeError):
    """The problem or an argument cannot be used."""


def run_concorde(
    problem: Problem, concorde: Any = "concorde", extra_args: Any = None
) -> ConcordeSolution:
    """An optimal tour, proved on the complete graph.

    Parameters
    ----------
    problem : Problem
    concorde
        The program's path, which is unused.
    extra_args : sequence, optional
        Of Concorde's flags, `-s SEED` applies.

    Examples
    --------
    >>> run_concorde(Problem.from_coordinates([0, 30, 30, 0], [0, 0, 40, 40])).optimal_value
    140.0
    """
    try:
        instance = read_like_concorde(problem._problem)
        solution = concorde_solution(instance, seed=_seed(extra_args or ()))
    except InputError as error:
        raise ConcordeInputError(*error.args) from None
    except SolverError as error:
        raise ConcordeError(*error.args) from error
    length = f"{solution.length:.2f}" if instance.integral else repr(solution.length)
    output = (
        f"Number of Nodes: {instance.n}\nOptimal Solution: {length}\n"
        f"Total Running Time: {solution.seconds:.2f} (seconds)\n"
    )
    return ConcordeSolution(concorde_order(instance, solution.tour).tolist(), output)


def find_concorde_binary() -> Path:
    """The program `concorde` on the PATH. `run_concorde` and `Concorde` do not need it."""
    program = shutil.which("concorde")
    if program is None:
        raise ConcordeError(
            "There is no program named concorde on the PATH, and this drop-in brings none. "
            "Concorde().solve(problem) needs none: call it without concorde_exe."
        )
    return Path(program)


def _seed(arguments: Iterable[Any]) -> int:
    words = " ".join(str(word) for word in arguments if word not in _WITHOUT_EFFECT)
    if match := re.fullmatch(r"(?:-s ?-?(\d+))?", words):
        return int(match[1] or 0)
    raise InputError(
        f"Of Concorde's flags only -s SEED applies here; got {words!r}. Drop the rest."
    )


class Concorde:
    """`run_concorde`, as a class without parameters.

    Examples
    --------
    >>> Concorde().solve(Problem.from_coordinates([0, 30, 30, 0], [0, 0, 40, 40])).tour
    [0, 3, 2, 1]
    """

    def solve(
        self, problem: Problem, concorde_exe: Any = None, extra_args: Any = None
    ) -> ConcordeSolution:
        """See `run_concorde`."""
        return run_concorde(problem, concorde_exe, extra_args)
