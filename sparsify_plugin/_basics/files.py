"""Reading files within limits, and writing them so that they appear whole or not at all."""

import io
import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from .checks import require_file_name
from .limits import most_unpacked, require_plausible_packing
from .memory import require_memory


def one_line(name: str) -> str:
    """A name that is safe inside a solver's input, and as a file name."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", name)[:60].strip("._-") or "instance"


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. `plain_text` undoes it."""
    return "'" + text if text.lstrip(" ").startswith(tuple("=+-@\t\r\n'")) else text


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV, with each text guarded by `spreadsheet_text`. Pass numbers as numbers."""
    import csv

    lines = []
    for row in rows:
        line = io.StringIO()
        # A cell is quoted only for the characters of the line end, so that must have both.
        writer = csv.writer(line, lineterminator="\r\n")
        writer.writerow(spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row)
        lines.append(line.getvalue().removesuffix("\r\n") + "\n")
    return "".join(lines)


def plain_text(text: str) -> str:
    """The inverse of `spreadsheet_text`."""
    return text.removeprefix("'")


def check_destination(path: str | os.PathLike[str], inputs: Iterable[str] = ()) -> None:
    """Raise `InputError` now if writing `path` would fail, or destroy an input, after long work."""
    require_file_name(path)
    if is_stream(path):
        return
    target = Path(os.path.realpath(path))
    try:
        trial = _beside(target)
        trial.touch()  # since permissions do not tell everything
        trial.unlink()
        with suppress(FileNotFoundError):
            target.stat()  # its name may be too long
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        raise InputError(
            f"Cannot write {path}: its folder is missing or read-only. Choose another."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if target.exists() and any(Path(file).exists() and target.samefile(file) for file in inputs):
        raise InputError(f"Writing {path} would replace an input file. Choose another name.")
    if sys.platform == "win32":
        _try_name(target)


def _try_name(target: Path) -> None:
    """On Windows only a trial shows a forbidden name, or a file that Excel has open."""
    try:
        if target.exists():
            target.open("r+b").close()
        else:
            trial = target.with_name(f".{os.urandom(3).hex()}{target.name}")
            trial.touch(exist_ok=False)
            trial.unlink()
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. It may be protected or open in another "
            "program, or its name may be too long or not allowed. Close it, or choose another."
        ) from None


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether this is a pipe or a device, which cannot be replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _beside(path: Path) -> Path:
    return path.parent / f".{os.urandom(6).hex()}.part"


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its place, then move them all in."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            check_destination(path)
            data = (
                content.encode(errors="backslashreplace") if isinstance(content, str) else content
            )
            if is_stream(path):
                path.write_bytes(data)
                continue
            path = path.resolve()
            staged[path] = _beside(path)
            staged[path].write_bytes(data)
        for path, part in staged.items():
            part.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    finally:
        for part in staged.values():
            with suppress(OSError):
                part.unlink()


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The contents of a file, unpacked if it is gzipped."""
    try:
        require_memory(4 * os.path.getsize(path), "Reading this file", "Use a smaller instance.")
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise InputError(f"Cannot read the file: {error.strerror}. Check the path.") from None
    return _unpacked(data) if data.startswith(b"\x1f\x8b") else data


def _unpacked(packed: bytes) -> bytes:
    import gzip
    import zlib

    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(most_unpacked(len(packed)) + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"The gzip data are damaged ({error}). Fetch the file again.") from None
    require_plausible_packing(len(data), len(packed))
    return data


class LineLog:
    """A file that grows by whole lines, so that an interrupted run can resume from it."""

    def __init__(self, path: Path, first_line: str) -> None:
        """`whole` is what the file holds, less a last line that an interrupt has torn."""
        if not path.exists():
            write_files({path: first_line + "\n"})
        data = path.read_bytes()
        self.path, self.whole = path, data[: data.rfind(b"\n") + 1]

    def resume(self) -> None:
        """Drop a torn line. Call this once `whole` has proved to be the right file."""
        os.truncate(self.path, len(self.whole))

    def append(self, lines: str) -> None:
        """Add lines."""
        with self.path.open("a", encoding="utf-8", newline="") as file:
            file.write(lines)
