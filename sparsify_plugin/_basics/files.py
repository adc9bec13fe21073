"""Reading files within limits, and writing them so that they appear whole or not at all."""

import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError
from .checks import require_file_name
from .memory import require_memory

MOST_UNPACKED = 1 << 30
PIECE = 1 << 20  # bytes; a file no larger than this is cheap to read, whatever it holds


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
    target = Path(path)
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            target.stat()  # from Python 3.14, `exists` hides errors such as a name that is too long
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if not target.exists() and not os.access(target.parent, os.W_OK):
        raise InputError(
            f"Cannot write {path}: its folder is missing or read-only. Choose another."
        )
    if target.exists() and any(Path(file).exists() and target.samefile(file) for file in inputs):
        raise InputError(f"Writing {path} would replace an input file. Choose another name.")


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its place, then move them all in."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            check_destination(path)
            data = (
                content.encode(errors="backslashreplace") if isinstance(content, str) else content
            )
            if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
                path.write_bytes(data)
                continue
            path = path.resolve()
            staged[path] = path.with_name(f".{os.urandom(6).hex()}.part")
            staged[path].write_bytes(data)
        for path, part in staged.items():
            part.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    finally:
        for part in staged.values():
            with suppress(OSError):
                part.unlink()


def read_bytes(
    path: str | os.PathLike[str], inspect: Callable[[Iterable[bytes], int], None] | None = None
) -> bytes:
    """The contents of a file, unpacked if it is gzipped.

    Large contents first pass through `inspect`, in pieces and with the size of the file, so that
    it can refuse them before they fill the memory.
    """
    try:
        with open(path, "rb") as file:
            source: BinaryIO = file if file.seekable() else io.BytesIO(file.read())  # a pipe
            packed = source.read(2) == b"\x1f\x8b"
            stored = source.seek(0, os.SEEK_END)
            source.seek(0)
            if packed:
                return _unpacked(source, stored, inspect)
            require_memory(4 * stored, "Reading this file", "Use a smaller instance.")
            if inspect and stored > PIECE:
                inspect(pieces_of(source), stored)
                source.seek(0)
            return source.read()
    except OSError as error:
        raise InputError(f"Cannot read the file: {error.strerror}. Check the path.") from None


def pieces_of(stream: Any) -> Iterator[bytes]:
    """The rest of a binary stream, a little at a time."""
    while piece := stream.read(PIECE):
        yield piece


def _unpacked(
    source: BinaryIO, stored: int, inspect: Callable[[Iterable[bytes], int], None] | None
) -> bytes:
    import gzip
    import zlib

    def within_limit(stream: Any) -> Iterator[bytes]:
        for piece in pieces_of(stream):
            if stream.tell() > MOST_UNPACKED:
                raise InputError(
                    f"It unpacks to more than the limit of {MOST_UNPACKED >> 20} MiB. If it "
                    "really is that large, unpack it first."
                )
            yield piece

    try:
        with gzip.GzipFile(fileobj=source) as stream:
            pieces = within_limit(stream)
            if inspect:
                inspect(pieces, stored)
            for _ in pieces:  # measure all of it before any is held
                pass
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"The gzip data are damaged ({error}). Fetch the file again.") from None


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
