"""The output of a batch: its instances with their tours, as lines of text or as arrays."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sparsify_plugin._basics import blaming
from sparsify_plugin.errors import InputError
from sparsify_plugin.io import batch_line
from sparsify_plugin.problem import Instance, constrained, typed_constraints

from .formats import check_suffix
from .journal import Answer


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


def labelled_batch(
    output: Path, instances: Sequence[Instance], answers: list[Answer], typed: dict[str, Any]
) -> str | bytes:
    """The contents of `output`."""
    tours = [np.array(answer["tour"]) for answer in answers]
    if not _is_arrays(output):
        tasks = (_task(instance, typed) for instance in instances)
        return "".join(map(batch_line, tasks, tours))
    data = [each.matrix() if each.coordinates is None else each.coordinates for each in instances]
    lengths = np.array([answer["length"] for answer in answers])
    if lengths.dtype == object:  # whole numbers beyond 64 bits
        lengths = lengths.astype(float)
    packed = io.BytesIO()
    np.savez(packed, data=data, tours=tours, lengths=lengths)
    return packed.getvalue()


def _is_arrays(output: Path) -> bool:
    return output.suffix.lower() == ".npz"


def _task(instance: Instance, typed: dict[str, Any]) -> Instance:
    """The instance with its ends and fixed edges. Revisits would replace its points."""
    return constrained(instance, typed_constraints(instance, typed)._replace(revisit=False))
