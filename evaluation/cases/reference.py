"""The tour that gaps and lost edges are measured against."""

import json
from pathlib import Path
from typing import NamedTuple

from adapters.solvers import SOLVERS
from adapters.solving.options import checked_options
from adapters.solving.pipeline import solve_quietly
from sparsify_plugin import InputError, Instance, load_tour
from sparsify_plugin._basics import blaming, write_files
from sparsify_plugin._runtime import Array
from sparsify_plugin.problem import checked_tour

TOUR_FILE, PROOF, BEST_FOUND = "opt.tour file", "Concorde proof", "best tour found"
OWN_PROOF = "proof by safe elimination"
IN_BATCH = "tour in the batch file"
PROOF_UP_TO = 600  # cities, when LKH is the subject
SEED = 1_000_003  # no measured run has this seed, so none merely repeats the reference run


class Reference(NamedTuple):
    """A tour, and where it comes from."""

    tour: Array
    source: str


def from_file(instance: Instance, path: Path) -> Reference:
    """The tour in an `.opt.tour` file."""
    tour = load_tour(path)
    with blaming(path):
        return Reference(checked_tour(tour, instance.n), TOUR_FILE)


def search_for(instance: Instance, solver: str, seconds: float, threads: int) -> Reference:
    """Try for a proof where one is likely, and else take the best tour of a longer search."""
    if SOLVERS["concorde"].installed and (SOLVERS[solver].proves or instance.n <= PROOF_UP_TO):
        options = checked_options(
            "concorde", SEED, time_limit=seconds, certify=True, threads=threads
        )
    else:
        options = checked_options(
            "builtin", SEED, time_limit=min(seconds, 1 + instance.n / 400), threads=threads
        )
    solution = solve_quietly(instance, "auto", options)
    proof = PROOF if solution.proved_by == "concorde" else OWN_PROOF
    return Reference(solution.tour, proof if solution.status == "optimal" else BEST_FOUND)


class ReferenceStore:
    """References that had to be searched for, kept so that a resumed run has the same targets."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _path(self, instance: Instance) -> Path:
        return self._folder / f"{instance.fingerprint[:16]}.json"

    def get(self, instance: Instance) -> Reference | None:
        """The stored reference, if there is one."""
        if not (path := self._path(instance)).exists():
            return None
        try:
            stored = json.loads(path.read_text())
            return Reference(checked_tour(stored["tour"], instance.n), stored["source"])
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged. Use a new folder (--out).") from None

    def put(self, instance: Instance, reference: Reference) -> None:
        """Store a reference."""
        self._folder.mkdir(exist_ok=True)
        text = json.dumps({"source": reference.source, "tour": reference.tour.tolist()})
        write_files({self._path(instance): text})
