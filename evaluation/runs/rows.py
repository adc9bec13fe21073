"""`results.csv`: one raw row per run, appended as each finishes."""

import csv
import io
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from sparsify_plugin import InputError
from sparsify_plugin._basics import (
    LineLog,
    blaming,
    plain_text,
    read_bytes,
    spreadsheet_text,
    write_files,
)
from sparsify_plugin.io import decode

from ..cases.finding import printable

FORMAT_VERSION = 3
COLUMNS = (
    "format_version", "instance", "n", "solver", "method", "experiment", "seed", "outcome",
    "reason", "status", "edges", "edges_per_node", "lost_edges", "length", "reference_length",
    "reference_source", "gap_percent", "target", "time_limit", "seconds", "sparsify_seconds",
    "solve_seconds", "cpu_seconds", "warm_up_seconds", "threads", "settings", "fingerprint",
    "versions", "machine", "picture", "found_by", "trace", "safe_edges",
)  # fmt: skip
_ADDED_IN_2 = COLUMNS[-3:]
_TEXT = (
    "instance", "solver", "method", "experiment", "outcome", "reason", "status",
    "reference_source", "settings", "fingerprint", "versions", "machine", "picture",
    "found_by", "trace",
)  # fmt: skip

# Outcomes
REACHED, MISSED, NO_TOUR, ERROR = "reached", "missed", "no_tour", "error"
TIES = "Other tours are as short as the reference."  # a `reason` in the recall experiment


def _line(cells: Mapping[str, Any]) -> str:
    line = io.StringIO()
    texts = {key: spreadsheet_text(printable(str(cells.get(key, "")))) for key in _TEXT}
    csv.DictWriter(line, COLUMNS, lineterminator="\n").writerow({**cells, **texts})
    return line.getvalue()


def read_rows(path: Path) -> pd.DataFrame:
    """The rows of a results file. A last line that an interruption tore is left out."""
    with blaming(path):
        text = decode(read_bytes(path))[0]
        try:
            table = pd.read_csv(
                io.StringIO(text[: text.rfind("\n") + 1]), dtype=str, na_filter=False
            )
            if (pd.to_numeric(table["format_version"]) > FORMAT_VERSION).any():
                raise InputError("Its format is newer than this release's. Upgrade the package.")
            table = table.assign(**{key: "" for key in _ADDED_IN_2 if key not in table})
            columns = {
                key: table[key].map(plain_text)
                if key in _TEXT
                else table[key].replace("", "nan").astype(float)
                for key in COLUMNS
            }
        except InputError:
            raise
        except (KeyError, ValueError) as error:
            raise InputError(
                f"This is not a results file of tsp-compare ({error}). Choose another folder."
            ) from None
        return pd.DataFrame(columns)


class RowFile:
    """An open results file."""

    def __init__(self, path: Path) -> None:
        self.path, self._log = path, LineLog(path, ",".join(COLUMNS))
        self.earlier, data = read_rows(path), self._log.whole
        self.is_old = data.startswith(",".join(COLUMNS[: -len(_ADDED_IN_2)]).encode() + b"\n")
        if not (self.is_old or data.startswith(",".join(COLUMNS).encode())):
            raise InputError(
                f"{path} was changed, so rows cannot be added. Use a new folder (--out)."
            )
        self._log.resume()

    def append(self, row: Mapping[str, Any]) -> None:
        """Save one row. A file of version 1 first gets the further columns."""
        if self.is_old:
            head, *lines = self.path.read_text("utf-8").splitlines()
            head, padding = ",".join((head, *_ADDED_IN_2)), "," * len(_ADDED_IN_2)
            write_files(
                {self.path: "".join([f"{head}\n", *(f"{line}{padding}\n" for line in lines)])}
            )
            self.is_old = False
        self._log.append(_line({"format_version": FORMAT_VERSION, **row}))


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
