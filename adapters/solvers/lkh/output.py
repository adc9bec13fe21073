"""Following what LKH prints, since it can neither be asked for a tour nor told to stop."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from sparsify_plugin.solving.state import SolverSearch

from .child import BETTER_TOUR

AGREEING_RUNS = 2
_BETTER_TRIAL = re.compile(r"\* (\d+): Cost = (-?\d+)")
_WRITTEN = re.compile(r'Writing OUTPUT_TOUR_FILE: "(best\.-?\d+)" \.\.\. done')


class Watcher:
    """Called with each line: takes each better tour, and says when to stop."""

    def __init__(self, search: SolverSearch, folder: Path, until_agreed: bool) -> None:
        self._search = search
        self._folder = folder
        self._until_agreed = until_agreed
        self._best_cost = np.inf
        self._runs_at_best = 0
        self.satisfied = False

    def __call__(self, line: str) -> bool:
        self._search.echo(line)
        if written := _WRITTEN.search(line):
            self._take(self._folder / written[1])
        elif line.startswith(BETTER_TOUR):
            path = self._folder / line.split()[-1]
            self._search.offer(np.fromfile(path, np.intc) - 1, "lkh")
            path.unlink()
        elif better := _BETTER_TRIAL.search(line):
            self._count(int(better[2]))
        agreed = self._until_agreed and self._runs_at_best >= AGREEING_RUNS
        self.satisfied = agreed or self._search.on_target
        return self.satisfied

    def _count(self, cost: int) -> None:
        """A run reports each cost once at most, so equal costs come from different runs."""
        if cost < self._best_cost:
            self._best_cost = cost
            self._runs_at_best = 1
        elif cost == self._best_cost:
            self._runs_at_best += 1

    def _take(self, path: Path) -> None:
        """LKH writes a run's best tour again at its end, so a file may be gone or partial.

        Windows refuses to remove it while LKH has it open.
        """
        with suppress(FileNotFoundError, PermissionError):
            words = path.read_text().partition("TOUR_SECTION")[2].split()
            if words[-2:] == ["-1", "EOF"]:
                self._search.offer(np.array(words[:-2], int) - 1, "lkh")
                path.unlink()
