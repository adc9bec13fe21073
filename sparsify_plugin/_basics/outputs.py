"""The files that a command writes: checked before the work, and each tried on its own after it."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from ..errors import InputError
from .files import check_destination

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
            if path is None or _is_stream(path):
                continue
            place = os.path.normcase(os.path.realpath(path))
            _try_creating(path, Path(place))
            check_destination(path, read)
            other = options_by_place.setdefault(place, option)
            if other != option:
                raise InputError(
                    f"{other} and {option} would both write {path}. Give them different names."
                )


def _is_stream(path: FileName) -> bool:
    """Whether this is a pipe or a device, which takes any number of outputs."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _try_creating(path: FileName, place: Path) -> None:
    """Make and remove an empty file beside `place`, since permissions do not tell everything."""
    trial = place.parent / f".{os.urandom(6).hex()}.part"
    try:
        trial.touch()
        trial.unlink()
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        raise InputError(
            f"Cannot write {path}: its folder is missing or read-only. Choose another."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None


def write_outputs(writers: Mapping[FileName | None, Callable[[], object]]) -> None:
    """Call the writer of each file, whatever became of the others. A key of None is skipped.

    Afterwards, one `OSError` names every file that failed.
    """
    failures = []
    for path, write in writers.items():
        if path is None:
            continue
        try:
            write()
        except (InputError, OSError, MemoryError) as error:
            message = str(error) or "Out of memory."
            if not message.startswith("Cannot write"):
                message = f"Cannot write {path}: {message}"
            failures.append(message)
    if failures:
        raise OSError(" ".join(failures))
