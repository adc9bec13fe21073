"""The tour that gaps and lost edges are measured against."""

import json
from pathlib import Path
from typing import NamedTuple

from adapters.options import checked_options
from adapters.solvers import SOLVERS
from sparsify_plugin import InputError, Instance, load_tour, lower_bound
from sparsify_plugin._basics import blaming, write_files
from sparsify_plugin._runtime import Array
from sparsify_plugin.problem import checked_tour
from sparsify_plugin.solving.pipeline import solve_quietly

# Where a reference comes from
TOUR_FILE = "opt.tour file"
PROOF = "Concorde proof"
OWN_PROOF = "proof by safe elimination"
IN_BATCH = "tour in the batch file"
BEST_FOUND = "best tour found"
PROVED = (PROOF, OWN_PROOF)

PROOF_UP_TO = 600  # cities, unless Concorde is the subject
SEED = 1_000_003  # no measured run has this seed, so none merely repeats the reference run


class Reference(NamedTuple):
    """A tour, and where it comes from."""

    tour: Array
    source: str
    lower_bound: float | None = None  # on all tours, if this one is not known to be optimal


def from_file(instance: Instance, path: Path) -> Reference:
    """The tour in an `.opt.tour` file."""
    tour = load_tour(path)
    with blaming(path):
        return Reference(checked_tour(tour, instance.n), TOUR_FILE)


def search_for(instance: Instance, solver: str, seconds: float, threads: int) -> Reference:
    """Try for a proof where one is likely, and else take the best tour of a longer search."""
    if SOLVERS["concorde"].installed and (solver == "concorde" or instance.n <= PROOF_UP_TO):
        options = checked_options(
            "concorde", SEED, time_limit=seconds, certify=True, threads=threads
        )
    else:
        seconds = min(seconds, 1 + instance.n / 400)
        options = checked_options("builtin", SEED, time_limit=seconds, threads=threads)
    solution = solve_quietly(instance, "auto", options)
    if solution.status != "optimal":
        return Reference(solution.tour, BEST_FOUND, solution.lower_bound)
    return Reference(solution.tour, PROOF if solution.proved_by == "concorde" else OWN_PROOF)


def with_bound(instance: Instance, reference: Reference, seconds: float, threads: int) -> Reference:
    """The reference with the best lower bound that we can prove, unless it is proved optimal."""
    if reference.source in PROVED:
        return reference
    bound = lower_bound(instance, time_limit=seconds, tour=reference.tour, threads=threads)
    if reference.lower_bound is not None:
        bound = max(bound, reference.lower_bound)
    return reference._replace(lower_bound=bound)


class ReferenceStore:
    """References that had to be searched for, kept so that a resumed run has the same targets."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _path(self, instance: Instance) -> Path:
        return self._folder / f"{instance.fingerprint[:16]}.json"

    def get(self, instance: Instance) -> Reference | None:
        """The stored reference, if there is one."""
        path = self._path(instance)
        if not path.exists():
            return None
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
            tour = checked_tour(stored["tour"], instance.n)
            return Reference(tour, stored["source"], stored.get("lower_bound"))
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged. Use a new folder (--out).") from None

    def put(self, instance: Instance, reference: Reference) -> None:
        """Store a reference."""
        self._folder.mkdir(exist_ok=True)
        text = json.dumps({**reference._asdict(), "tour": reference.tour.tolist()})
        write_files({self._path(instance): text})
