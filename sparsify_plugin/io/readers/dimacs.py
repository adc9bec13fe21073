"""Graphs of the DIMACS challenges: a line `p KIND CITIES ROADS`, then arcs `a` or edges `e`."""

import re

import numpy as np

from ...errors import InputError
from ...problem import Instance, both_ways, differ_by_rounding
from ..reading import Reading
from ..sections import Section
from ..tables.cells import is_numeric
from .file import File
from .formats import DIMACS_PROBLEM


def read(file: File, reading: Reading) -> Instance:
    """Cities count from 1, and keep those numbers as labels. An edge without a length has 1."""
    n, m = map(int, re.findall(DIMACS_PROBLEM, file.text)[0])
    roads = []
    letters = set()
    for number, words in Section(file.text, 1).rows():
        if words[0][0] in "c#" or words[:1] + words[2:] == ["p", str(n), str(m)]:
            continue
        usable = words[0] in ("a", "e") and len(words) in (3, 4) and all(map(is_numeric, words[1:]))
        if not (usable and all(word.isdecimal() and 0 < int(word) <= n for word in words[1:3])):
            raise InputError(
                f"Line {number} is not 'a FROM TO LENGTH' with cities from 1 to {n}. Correct it."
            )
        roads.append((*words[1:], "1")[:3])
        letters.add(words[0])
        if len(letters) > 1:
            raise InputError(f"Line {number} mixes arcs and edges. Give each edge as two arcs 'a'.")
    if len(roads) != m or n > 2 * m:
        raise InputError(
            f"The problem line announces {n} cities and {m} roads, but {len(roads)} roads follow. "
            "Correct either."
        )
    table = Section(" ".join(map(" ".join, roads)), 1).numbers().reshape(-1, 3)
    edges, lengths = table[:, :2].astype(np.int64) - 1, table[:, 2]
    directed = reading.directed
    if directed is None:
        directed = "a" in letters and not differ_by_rounding(*both_ways(edges, lengths))
    return reading.roads(n, edges, lengths, directed, file.name, range(1, n + 1))
