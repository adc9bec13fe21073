"""Reading files as people save them: any common encoding or line end, gzipped or not."""

import codecs
import gzip
import io
import os
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError, InputWarning
from ..memory import require_memory

MOST_UNPACKED = 1 << 30
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip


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


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, with newlines as line ends; and whether its code page is only a guess."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("This is a workbook or an archive. Save the table as CSV, or unpack it.")
    name = encoding or next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if name is None and data[:200].count(0) > len(data[:200]) / 4:
        name = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text, guessed = data.decode(name or "utf-8"), False
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}; try utf-8 or cp1252.") from None
    except UnicodeError as error:
        if name is not None:
            raise InputError(
                f"It is not valid {name} ({error}). Set encoding (--encoding)."
            ) from None
        text, guessed = data.decode("cp1252", "replace"), True
    text = text.replace("\ufeff", "").rstrip("\x00\x1a").replace("\u2212", "-")
    if "\x00" in text:
        raise InputError("This is not a text file. Give a TSPLIB, CSV, TSV or .npy file.")
    if not text.strip():
        raise InputError("The file is empty.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guessed


def warn_of_guessed_labels(labels: tuple[object, ...] | None) -> None:
    """A guessed code page cannot change a number, but it can garble a label."""
    if not all(str(label).isascii() for label in labels or ()):
        warnings.warn(
            "The file is not UTF-8, so its labels were read as Windows-1252. If they look wrong, "
            "set encoding (--encoding).",
            InputWarning,
            stacklevel=4,
        )
