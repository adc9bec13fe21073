"""The answers of a batch so far, kept beside its output so that an interrupt loses none."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sparsify_plugin._basics import LineLog, note
from sparsify_plugin.errors import InputError
from sparsify_plugin.solving.status import OPTIMAL

from .summary import json_line

Answer = dict[str, Any]  # a `solution_record`, with the `index` of its instance and its `options`


class Journal:
    """One JSON line that says what is being solved, then one per answer. No `path`, no file.

    A later answer for an instance replaces an earlier one.
    """

    def __init__(self, path: Path | None, about: str) -> None:
        self.path = path
        self.on_disk = path is not None  # whether the file has every answer
        self.answers: dict[int, Answer] = {}
        if path is None:
            return
        self._log = LineLog(path, json.dumps(about))
        try:
            head, *answers = map(json.loads, self._log.whole.splitlines())
            self.answers = {answer["index"]: answer for answer in answers}
        except (ValueError, KeyError, TypeError):
            head = None
        if head != about:
            raise InputError(
                f"{path} is from another input, or another task. Delete it, or choose another -o."
            )
        self._log.resume()

    def add(self, answers: Sequence[Answer]) -> None:
        """Record answers. If the file fails, they are kept in memory, and the work goes on."""
        self.answers |= {answer["index"]: answer for answer in answers}
        if not self.on_disk:
            return
        try:
            self._log.append("".join(json_line(answer) + "\n" for answer in answers))
        except OSError as error:
            self.on_disk = False
            note(f"warning: Cannot write {self.path}: {error.strerror}. Solving goes on.")

    def remember(self, answer: Answer) -> None:
        """Take an answer from another file, unless the present one is as good."""
        present = self.answers.get(answer["index"])
        if present is None or _rank(answer) < _rank(present):
            self.answers[answer["index"]] = answer

    def in_order(self) -> list[Answer]:
        """The answers, in the order of their instances."""
        return [self.answers[index] for index in sorted(self.answers)]

    def discard(self) -> None:
        """Remove the file, once the output is whole."""
        if self.path is not None:
            self.path.unlink(missing_ok=True)


def _rank(answer: Answer) -> tuple[bool, float]:
    """Proved answers first, and then short ones."""
    return answer["status"] != OPTIMAL, answer["length"]
