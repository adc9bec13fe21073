"""Turning bytes into text."""

import codecs

from ..errors import InputError

_REMEDY = (
    "Save it as UTF-8, or name its encoding (--encoding): Excel writes cp1252 in the West, cp1251 "
    'for Cyrillic and cp932 in Japan, and "Unicode text" is utf-16.'
)


def decoded(data: bytes, encoding: str | None = None, errors: str = "strict") -> str:
    """The text, with newlines as line ends."""
    name = encoding or "UTF-8"
    try:
        if data.startswith(codecs.BOM_UTF8) and "utf-8" not in codecs.lookup(name).name:
            raise InputError(f"The file is marked as UTF-8, not {encoding}. Drop the encoding.")
        text = data.decode(name, errors)
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}; try utf-8 or cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"Line {line} is not {name} text. {_REMEDY}") from None

    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"This is not {name} text. {_REMEDY}")
    if not text.strip():
        raise InputError("The file is empty.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\u2212", "-")
