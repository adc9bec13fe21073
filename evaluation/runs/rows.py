"""`results.csv`: one raw row per run, appended as each finishes."""

import io
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import compress
from pathlib import Path
from typing import Any

import pandas as pd

from sparsify_plugin import InputError
from sparsify_plugin._basics import LineLog, blaming, plain_text, read_bytes, write_files
from sparsify_plugin._basics.files import csv_text

from ..cases.finding import printable

FORMAT_VERSION = 5
COLUMNS = (
    "format_version", "instance", "n", "solver", "method", "experiment", "seed", "outcome",
    "reason", "status", "edges", "edges_per_node", "lost_edges", "length", "reference_length",
    "reference_source", "gap_percent", "target", "time_limit", "seconds", "sparsify_seconds",
    "solve_seconds", "cpu_seconds", "warm_up_seconds", "threads", "settings", "fingerprint",
    "versions", "machine", "picture", "found_by", "trace", "safe_edges", "lower_bound",
    "graph_digest",
)  # fmt: skip
_ADDED_LATER = COLUMNS[-5:]  # than version 1; columns are only ever added at the end
_TEXT = (
    "instance", "solver", "method", "experiment", "outcome", "reason", "status",
    "reference_source", "settings", "fingerprint", "versions", "machine", "picture",
    "found_by", "trace", "graph_digest",
)  # fmt: skip

# Outcomes
REACHED, MISSED, NO_TOUR, ERROR = "reached", "missed", "no_tour", "error"
TIES = "Other tours are as short as the reference."  # a `reason` in the recall experiment


def read_rows(path: Path) -> pd.DataFrame:
    """The rows of a results file. A last line that an interruption tore is left out."""
    with blaming(path):
        try:
            text = read_bytes(path).decode("utf-8-sig")
            return _parsed(text[: text.rfind("\n") + 1])
        except InputError:
            raise
        except (KeyError, ValueError) as error:
            raise InputError(
                f"This is not a results file of tsp-compare ({error}). Choose another folder."
            ) from None


def _parsed(text: str) -> pd.DataFrame:
    table = pd.read_csv(io.StringIO(text), dtype=str, na_filter=False)
    if (pd.to_numeric(table["format_version"]) > FORMAT_VERSION).any():
        raise InputError("Its format is newer than this release's. Upgrade the package.")
    table = table.assign(**{key: "" for key in _ADDED_LATER if key not in table})
    columns = {}
    for key in COLUMNS:
        if key in _TEXT:
            columns[key] = table[key].map(plain_text)
        else:
            columns[key] = table[key].replace("", "nan").astype(float)
    return pd.DataFrame(columns)


class RowFile:
    """An open results file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._log = LineLog(path, ",".join(COLUMNS))
        self.earlier = read_rows(path)
        if self._log.whole.partition(b"\n")[0] != ",".join(COLUMNS).encode():
            raise InputError(
                f"{path} is from an earlier release, or was changed, so rows cannot be added. Use "
                "a new folder (--out); --report-only still opens this one."
            )
        self._log.resume()

    def drop(self, unwanted: pd.Series) -> None:
        """Remove some of the `earlier` rows. Call this before any is appended."""
        if unwanted.any():
            header, *lines = filter(bytes.strip, self._log.whole.splitlines(keepends=True))
            write_files({self.path: header + b"".join(compress(lines, ~unwanted))})

    def append(self, row: Mapping[str, Any]) -> None:
        """Save one row."""
        texts = {key: printable(str(row.get(key, ""))) for key in _TEXT}
        cells = {"format_version": FORMAT_VERSION, **row, **texts}
        self._log.append(csv_text([map(cells.get, COLUMNS)]))


@contextmanager
def open_rows(folder: Path) -> Iterator[RowFile]:
    """The results file in `folder`, which no other comparison may use meanwhile."""
    from filelock import FileLock, Timeout

    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with suppress(NotImplementedError):  # some network file systems have no locks
                held.enter_context(FileLock(folder / ".lock", timeout=0))
        except Timeout:
            raise InputError(
                f"A comparison is running in {folder}. Choose another --out."
            ) from None
        except OSError as error:
            raise InputError(
                f"Cannot use {folder}: {error.strerror}. Choose another --out."
            ) from None
        yield RowFile(folder / "results.csv")
