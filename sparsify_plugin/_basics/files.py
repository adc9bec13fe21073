"""Reading files within limits, and writing them so that they appear whole or not at all."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from .memory import require_memory

MOST_UNPACKED = 1 << 30


def one_line(name: str) -> str:
    """A name that is safe inside a solver's input, and as a file name."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", name)[:60].strip("._-") or "instance"


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. `plain_text` undoes it."""
    return "'" + text if text.lstrip(" ").startswith(tuple("=+-@\t\r\n'")) else text


def plain_text(text: str) -> str:
    """The inverse of `spreadsheet_text`."""
    return text.removeprefix("'")


def check_destination(path: str | os.PathLike[str], inputs: Iterable[str] = ()) -> None:
    """Raise `InputError` now if writing `path` would fail, or destroy an input, after long work."""
    target = Path(path)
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


@contextmanager
def blaming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name in front of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{os.fspath(path)}: {error}") from None


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The contents of a file, unpacked if it is gzipped."""
    try:
        require_memory(4 * os.stat(path).st_size, "Reading this file", "Use a smaller instance.")
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the file: {error.strerror}. Check the path.") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            while packed.read(1 << 22):  # measure first, so that a bomb never fills the memory
                if packed.tell() > MOST_UNPACKED:
                    raise InputError(
                        f"It unpacks to more than the limit of {MOST_UNPACKED >> 20} MiB. If it "
                        "really is that large, unpack it first."
                    )
        return gzip.decompress(data)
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
