"""Telling a file's format from its contents. Only the reader of that format is imported."""

import re
from importlib import import_module
from types import ModuleType

from ...errors import InputError
from ..reading import Reading
from ..sections import looks_like_tsplib
from .file import File

DIMACS_PROBLEM = r"(?m)^p[ \t]+\w+[ \t]+(\d+)[ \t]+(\d+)[ \t]*$"
_SIGNATURES = {
    b"\x93NUMPY": "numpy_files",
    b"\xd0\xcf\x11\xe0": "workbooks",
    b"SQLite format 3\0": "layers",
    b"\0\0\x27\x0a": "layers",
}
_MEMBERS = {
    ".npy": "numpy_files",
    "workbook.xml": "workbooks",
    "workbook.bin": "workbooks",
    "content.xml": "workbooks",
    ".shp": "layers",
    ".gpkg": "layers",
    ".kml": "xml_maps",
}


def reader_of(file: File, reading: Reading) -> ModuleType:
    """The module whose `read` takes this file."""
    name = _binary_format(file) or _text_format(file, reading)
    return import_module(f"{__package__}.{name}")


def _binary_format(file: File) -> str | None:
    """By a signature, or by what an archive holds. XML names its own encoding, so it is here."""
    for signature, name in _SIGNATURES.items():
        if file.data.startswith(signature):
            return name
    for ending, name in _MEMBERS.items():
        if file.members_ending(ending):
            return name
    if re.match(rb"\x80[\x02-\x05]", file.data) or file.suffix in (".pkl", ".pickle"):
        raise InputError(
            "This is a pickle, which can run any code when it is opened. If you trust it, convert "
            "it, and give the .npy file:\n    import numpy, pickle\n"
            f"    numpy.save({file.name + '.npy'!r}, pickle.load(open({str(file.path)!r}, 'rb')))"
        )
    if file.archive:
        raise InputError("This is an archive. Unpack it, and give the file inside.")
    is_map = re.match(rb"(?s)\W{0,99}<(.{0,4000}<)?(\w+:)?(gpx|kml)[\s>]", file.data[:5000])
    return "xml_maps" if is_map or file.suffix in (".gpx", ".kml") else None


def _text_format(file: File, reading: Reading) -> str:
    """Text of no other format is a table. Broken JSON is never tried as one."""
    head = file.text[:20_000]
    if "json" in file.suffix or re.match(r'[\s\x1e]*(\{|\[\s*([][{"(\d.-]|null|NaN|Inf))', head):
        return "json_files"
    if looks_like_tsplib(head) or (file.suffix == ".tsp" and "_SECTION" in file.text.upper()):
        return "tsplib"
    if head[:1] in "cp#\n" and re.search(DIMACS_PROBLEM, head):
        return "dimacs"
    if reading.kind in ("batch", "matrices"):
        return "batch_lines"
    if reading.kind is None and re.match(r"\s*([-+.\deE]+[ \t,]+){6}", head):
        from .batch_lines import is_batch

        return "batch_lines" if is_batch(file.text, reading) else "delimited"
    return "delimited"
