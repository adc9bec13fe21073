"""A batch with its tours, as lines of text or as arrays; and what is proved of each tour.

Arrays hold that themselves. A line of text has no room for it, so it goes into a table beside the
text. Either way, each label has a seal: a digest of its instance, its task and its tour. A later
command trusts a label's proof only where the seal fits.
"""

import csv
import hashlib
import io
import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from sparsify_plugin._basics import blaming
from sparsify_plugin._basics.files import csv_text
from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import InputError
from sparsify_plugin.io import batch_line
from sparsify_plugin.problem import Instance, constrained, float_below, typed_constraints
from sparsify_plugin.solving.solution import Solution
from sparsify_plugin.solving.status import HEURISTIC, OPTIMAL

from .formats import check_suffix
from .journal import Answer
from .summary import solution_record

_COLUMNS = ("lengths", "proved", "lower_bounds", "options", "seals")


def check_labels_fit(output: Path, instances: Sequence[Instance], typed: dict[str, Any]) -> None:
    """Raise `InputError` unless every instance can be read, and written into `output`.

    `typed` are the task's options, as the user typed them.
    """
    if "visit" in typed:
        raise InputError("A file of labels needs tours of all cities. Drop -o, or --visit.")
    check_suffix(str(output), (".txt", ".npz"), "one line of text for each instance")
    shapes = set()
    for instance in instances:
        with blaming(instance.name):
            _task(instance, typed)
        points = instance.coordinates
        shapes.add((instance.n, instance.n) if points is None else points.shape)
        if not _is_arrays(output) and (points is None or points.shape[1] != 2):
            raise InputError(
                "The labelled format holds points in the plane only. End the name of -o in .npz."
            )
    if _is_arrays(output) and len(shapes) > 1:
        raise InputError(
            f"An .npz file needs instances of one size, but these have from {min(shapes)[0]:,} to "
            f"{max(shapes)[0]:,} cities. End the name of -o in .txt."
        )


def proofs_file(labelled: Path) -> Path:
    """Where the proofs of a labelled file are recorded."""
    return labelled if _is_arrays(labelled) else labelled.with_name(f"{labelled.name}.proofs")


def labelled_files(
    output: Path, instances: Sequence[Instance], answers: list[Answer], typed: dict[str, Any]
) -> dict[Path, str | bytes]:
    """The contents of `output`, and of its `proofs_file` unless it is a pipe."""
    tours = [np.array(answer["tour"]) for answer in answers]
    bounds = [answer["lower_bound"] for answer in answers]
    columns: dict[str, Any] = {
        "lengths": [answer["length"] for answer in answers],
        "proved": [answer["status"] == OPTIMAL for answer in answers],
        "lower_bounds": [math.nan if bound is None else float_below(bound) for bound in bounds],
        "options": [answer["options"] for answer in answers],
        "seals": [_seal(each, typed, tour) for each, tour in zip(instances, tours, strict=True)],
    }
    if _is_arrays(output):
        return {output: _packed(instances, tours, columns)}
    tasks = (_task(instance, typed) for instance in instances)
    files: dict[Path, str | bytes] = {output: "".join(map(batch_line, tasks, tours))}
    if output.is_file() or not output.exists():
        rows = zip(range(len(answers)), *columns.values(), strict=True)
        files[proofs_file(output)] = csv_text([("index", *_COLUMNS), *rows])
    return files


def _packed(instances: Sequence[Instance], tours: list[Array], columns: dict[str, Any]) -> bytes:
    data = [each.matrix() if each.coordinates is None else each.coordinates for each in instances]
    arrays: dict[str, Any] = {name: np.array(column) for name, column in columns.items()}
    if arrays["lengths"].dtype == object:  # whole numbers beyond 64 bits
        arrays["lengths"] = arrays["lengths"].astype(float)
    for name in ("options", "seals"):
        arrays[name] = arrays[name].astype(bytes)  # a quarter of the size
    packed = io.BytesIO()
    np.savez(packed, data=data, tours=tours, **arrays)
    return packed.getvalue()


def stored_answers(
    labelled: Path, instances: Sequence[Instance], typed: dict[str, Any]
) -> dict[int, Answer]:
    """The labels that an earlier command wrote into this file for these very instances."""
    if not (labelled.is_file() and proofs_file(labelled).is_file()):
        return {}
    answers = {}
    try:
        rows = zip(instances, _stored_rows(labelled), strict=False)
        for index, (instance, (tour, *facts, seal)) in enumerate(rows):
            tour = np.array(tour[: instance.n])
            if seal == _seal(instance, typed, tour):
                answers[index] = {"index": index, **_answer(instance, tour, *facts)}
    except (ValueError, KeyError, EOFError, BadZipFile):  # it is some other file, or a damaged one
        return {}
    return answers


def _stored_rows(labelled: Path) -> Iterator[tuple[Any, ...]]:
    """Each tour, with its cells of `_COLUMNS`."""
    if _is_arrays(labelled):
        with labelled.open("rb") as file, np.lib.npyio.NpzFile(file) as stored:
            *numbers, options, seals = (stored[name].tolist() for name in _COLUMNS)
            texts = map(bytes.decode, options), map(bytes.decode, seals)
            yield from zip(stored["tours"], *numbers, *texts, strict=True)
        return
    with (
        labelled.open(encoding="utf-8") as lines,
        proofs_file(labelled).open(encoding="utf-8") as table,
    ):
        for line, row in zip(lines, csv.DictReader(table, restval=""), strict=False):
            tour = [int(city) - 1 for city in line.partition(" output ")[2].split()]
            length, proved, bound, made_with, seal = (row[name] for name in _COLUMNS)
            yield tour, json.loads(length), proved == "True", float(bound), made_with, seal


def _answer(
    instance: Instance, tour: Array, length: float, proved: bool, bound: float, options: str
) -> Answer:
    """This command has spent no time on it."""
    solution = Solution(
        tour,
        length,
        OPTIMAL if proved else HEURISTIC,
        graph=None,
        solver="builtin",
        seconds=0,
        sparsify_seconds=0,
        cpu_seconds=0,
        labels=None,
        tolerance=length - bound if proved and bound < length else 0,
        lower_bound=None if math.isnan(bound) else bound,
        found_by="initial_tour",
    )
    return {**solution_record(instance.name, solution), "options": options}


def _seal(instance: Instance, typed: dict[str, Any], tour: Array) -> str:
    digest = hashlib.sha256(repr((instance.fingerprint, typed, tour.tolist())).encode())
    if instance.residuals is not None:  # the last digits of very long lengths
        digest.update(instance.residuals.tobytes())
    return digest.hexdigest()[:16]


def _is_arrays(output: Path) -> bool:
    return output.suffix.lower() == ".npz"


def _task(instance: Instance, typed: dict[str, Any]) -> Instance:
    """The instance with its ends and fixed edges. Revisits would replace its points."""
    return constrained(instance, typed_constraints(instance, typed)._replace(revisit=False))
