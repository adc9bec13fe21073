"""CSV, TSV and plain lists: any text that no other format claims."""

import re
from dataclasses import replace

from ...problem import Instance
from ..reading import Reading, warn_of_two_readings
from ..sections import Section
from ..tables.cells import is_numeric, split_cells
from ..tables.detect_kind import rows_instance
from .file import File


def read(file: File, reading: Reading) -> Instance:
    """A table; or one row or column of numbers, which is a condensed matrix."""
    text = file.text.strip()
    one_line = "\n" not in text
    if one_line or not re.search(r"[^-+.\deE\n]", text[:10_000]):
        words = re.split(r"[\s,;]+", text)
        if len(words) > 3 and all(map(is_numeric, words)):
            found = reading.condensed(Section(" ".join(words), 1).numbers(), file.name)
            if one_line and len(words) % 2 == 0 and reading.kind is None:
                warn_of_two_readings("a condensed matrix", "x and y in turn", "kind", "batch")
            return found
    if file.suffix == ".qs" and reading.header is None:  # Concorde's, which begins with counts
        reading = replace(reading, header=True, kind=reading.kind or "points")
    return rows_instance(split_cells(file.text), ";" in text[-2000:], file.name, reading)
