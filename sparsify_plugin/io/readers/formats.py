"""Telling a file's format from its contents. Only the reader of that format is imported."""

import re
from importlib import import_module
from types import ModuleType

from ...problem import VECTOR_METRICS
from ..reading import Reading, condensed_size
from ..sections import looks_like_tsplib
from .file import File

DIMACS_PROBLEM = r"(?m)^p[ \t]+\w+[ \t]+(\d+)[ \t]+(\d+)[ \t]*$"
FEWEST_IN_BATCH_LINE = 8  # numbers, on a line without a tour

_NUMBERS = r"[-+.\deE \t]+"


def _is_array(file: File, reading: Reading) -> bool:
    """By NumPy's signature, or an archive of such files."""
    return file.data.startswith(b"\x93NUMPY") or bool(file.members_ending(".npy"))


def _is_workbook(file: File, reading: Reading) -> bool:
    """By the old binary format's signature, or by the archive's contents."""
    inside = any(name.startswith("xl/") or name == "content.xml" for name in file.members)
    return inside or file.data.startswith(b"\xd0\xcf\x11\xe0")


def _is_layer(file: File, reading: Reading) -> bool:
    """A GeoPackage or a shapefile by its signature, or an archive with one."""
    signatures = (b"SQLite format 3\0", b"\0\0\x27\x0a")
    return file.data.startswith(signatures) or bool(file.members_ending(".shp", ".gpkg"))


def _is_xml_map(file: File, reading: Reading) -> bool:
    """By the root element or the suffix, or an archive with a KML file."""
    if file.members:
        return bool(file.members_ending(".kml"))
    if file.suffix in (".gpx", ".kml"):
        return True
    head = file.data[:4000].replace(b"\0", b"").decode("ascii", "ignore").lstrip()
    return head.startswith("<") and bool(re.search(r"<(\w+:)?(gpx|kml)[\s>]", head))


def _is_json(file: File, reading: Reading) -> bool:
    """By its first characters or its suffix, so that broken JSON is never tried as CSV."""
    if "json" in file.suffix:
        return True
    head = file.text[:4000].lstrip(" \t\n\x1e")
    if head.startswith("["):
        return bool(re.match(r'\[\s*([\[\]{"(\d.-]|null|NaN|Infinity)', head))
    return head.startswith("{")


def _is_tsplib(file: File, reading: Reading) -> bool:
    """By its keywords."""
    if looks_like_tsplib(file.text):
        return True
    return file.suffix == ".tsp" and "_SECTION" in file.text.upper()


def _is_dimacs(file: File, reading: Reading) -> bool:
    """By its problem line, with roads below it."""
    head = file.text[:20_000]
    return bool(re.search(DIMACS_PROBLEM, head) and re.search(r"(?m)^[ae][ \t]+\d", head))


def _is_batch(file: File, reading: Reading) -> bool:
    """By the word `output`, or by long lines of fractions that are no matrix or part of one."""
    if reading.kind is not None or str(reading.metric).lower() in VECTOR_METRICS:
        return reading.kind == "batch"
    lines = [line for line in file.text[:4_000_000].split("\n", 20)[:20] if line.strip()]
    if lines and re.match(rf"{_NUMBERS}output\b", lines[0]):
        return True
    if not lines or reading.columns or not all(re.fullmatch(_NUMBERS, line) for line in lines):
        return False
    rows = [line.split() for line in lines[: max(1, len(lines) - 1)]]  # the last may be cut short
    if any(len(row) % 2 or len(row) < FEWEST_IN_BATCH_LINE for row in rows):
        return False
    if _could_be_matrix(rows, file.text.strip().count("\n") + 1):
        return False
    return all("." in word or "e" in word.lower() for word in rows[0][:4])


def _could_be_matrix(first_rows: list[list[str]], line_count: int) -> bool:
    first, last = first_rows[0], first_rows[-1]
    if line_count == 1:
        return condensed_size(len(first)) is not None
    diagonal = (first[0], last[min(len(first_rows), len(last)) - 1])
    return line_count == len(first) or not any(word.strip("0.e+") for word in diagonal)


# Each reader's module, and the test of its format. The first test that passes decides.
FORMATS = {
    "arrays": _is_array,
    "workbooks": _is_workbook,
    "layers": _is_layer,
    "xml_maps": _is_xml_map,
    "json_files": _is_json,
    "tsplib": _is_tsplib,
    "dimacs": _is_dimacs,
    "batch_lines": _is_batch,
}


def reader_of(file: File, reading: Reading) -> ModuleType:
    """The module whose `read` takes this file. Text of no other format is a delimited table."""
    name = next((name for name, test in FORMATS.items() if test(file, reading)), "delimited")
    return import_module(f"{__package__}.{name}")
