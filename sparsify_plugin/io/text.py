"""Reading files as people save them: any common encoding or line end, gzipped or not."""

import codecs

from ..errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip


def decoded(data: bytes, encoding: str | None = None) -> str:
    """The text, with newlines as line ends."""
    return decode(data, encoding)[0]


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, with newlines as line ends; and whether its code page is only a guess."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("This is an archive. Unpack it, and give the file inside.")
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
        raise InputError("This is not a text file. Give TSPLIB, CSV, JSON, Excel or NumPy data.")
    if not text.strip():
        raise InputError("The file is empty.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guessed
