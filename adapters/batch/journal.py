"""The answers of a batch so far, kept beside its output so that an interrupt loses none."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sparsify_plugin.basics import write_files
from sparsify_plugin.errors import InputError


class Journal:
    """One JSON line that says what is being solved, then one per answer. No `path`, no file."""

    def __init__(self, path: Path | None, about: str) -> None:
        self._path = path
        self.answers: dict[int, dict[str, Any]] = {}
        if path is None:
            return
        if not path.exists():
            write_files({path: json.dumps(about) + "\n"})
        whole = (data := path.read_bytes())[: data.rfind(b"\n") + 1]  # an interrupt may tear a line
        try:
            head, *answers = map(json.loads, whole.splitlines())
            self.answers = {answer["index"]: answer for answer in answers}
        except (ValueError, KeyError, TypeError):
            head = None
        if head != about:
            raise InputError(
                f"{path} is from another input, or other options. Delete it, or choose another -o."
            )
        os.truncate(path, len(whole))

    def add(self, answers: Sequence[dict[str, Any]]) -> None:
        """Record answers, each of which has its `index`."""
        self.answers |= {answer["index"]: answer for answer in answers}
        if self._path is not None:
            with self._path.open("a", encoding="utf-8") as file:
                file.write("".join(json.dumps(answer) + "\n" for answer in answers))

    def discard(self) -> None:
        """Remove the file, once the output is whole."""
        if self._path is not None:
            self._path.unlink(missing_ok=True)
