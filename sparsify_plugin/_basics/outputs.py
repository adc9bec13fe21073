"""The files that a command writes: checked before the work, and each tried on its own after it."""

import os
from collections.abc import Callable, Iterable, Mapping

from ..errors import InputError
from .files import check_destination, is_stream

FileName = str | os.PathLike[str]


def check_outputs(
    outputs: Mapping[str, Iterable[FileName | None]], inputs: Iterable[FileName | None] = ()
) -> None:
    """Raise `InputError` if an output cannot be made, or would replace an input or another output.

    `outputs` lists the files of each option, such as {"-o": ["a.tour"]}. A None is skipped.
    """
    read = [os.fspath(path) for path in inputs if path is not None]
    options_by_place: dict[str, str] = {}
    for option, paths in outputs.items():
        for path in paths:
            if path is None or is_stream(path):
                continue
            place = os.path.normcase(os.path.realpath(path))
            check_destination(path, read)
            other = options_by_place.setdefault(place, option)
            if other != option:
                raise InputError(
                    f"{other} and {option} would both write {path}. Give them different names."
                )


def write_failures(path: FileName | None, write: Callable[[], object]) -> list[str]:
    """Call the writer of a file, if there is a `path`. If it fails, return a sentence on that."""
    try:
        if path is not None:
            write()
    except (InputError, OSError, MemoryError) as error:
        message = str(error) or "Out of memory."
        is_named = message.startswith("Cannot write")
        return [message if is_named else f"Cannot write {path}: {message}"]
    return []


def raise_for(failures: list[str]) -> None:
    """End the command with one error for all the files that it could not write."""
    if failures:
        raise OSError(" ".join(failures))
