"""The answers of a batch so far, kept beside its output so that an interrupt loses none."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sparsify_plugin._basics import LineLog
from sparsify_plugin.errors import InputError


class Journal:
    """One JSON line that says what is being solved, then one per answer. No `path`, no file."""

    def __init__(self, path: Path | None, about: str) -> None:
        self._log = log = None if path is None else LineLog(path, json.dumps(about))
        self.answers: dict[int, dict[str, Any]] = {}
        if log is None:
            return
        try:
            head, *answers = map(json.loads, log.whole.splitlines())
            self.answers = {answer["index"]: answer for answer in answers}
        except (ValueError, KeyError, TypeError):
            head = None
        if head != about:
            raise InputError(
                f"{path} is from another input, or other options. Delete it, or choose another -o."
            )
        log.resume()

    def add(self, answers: Sequence[dict[str, Any]]) -> None:
        """Record answers, each of which has its `index`."""
        self.answers |= {answer["index"]: answer for answer in answers}
        if self._log is not None:
            self._log.append("".join(json.dumps(answer) + "\n" for answer in answers))

    def discard(self) -> None:
        """Remove the file, once the output is whole."""
        if self._log is not None:
            self._log.path.unlink(missing_ok=True)
