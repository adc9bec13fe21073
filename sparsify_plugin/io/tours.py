"""Tour files."""

import csv
import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from .._basics import blaming, one_line, read_bytes, write_files
from .._runtime import Array
from ..errors import InputError
from ..problem import checked_tour
from .sections import Section, split_sections
from .text import decode


def load_tour(path: str | os.PathLike[str]) -> Array:
    """Read a tour, counted from 0.

    Parameters
    ----------
    path : path-like
        A TSPLIB tour file, a solution file of Concorde, our CSV of stops, or a bare list.

    Examples
    --------
    >>> save_tour([0, 2, 1], "a.tour")
    >>> load_tour("a.tour")
    array([0, 2, 1])
    """
    with blaming(path):
        text = decode(read_bytes(path))[0]
        if text.startswith("order,number,"):  # the stops that `tsp-solve` writes
            text = "\n".join(row["number"] or "" for row in csv.DictReader(io.StringIO(text)))
        keywords, sections = split_sections(text)
        if (keywords or sections) and "TOUR_SECTION" not in sections:
            raise InputError("There is no TOUR_SECTION. Give a tour file.")
        cities = sections.get("TOUR_SECTION", Section(text, 1)).numbers()
        cities = cities[: np.append(cities == -1, True).argmax()]
        widths = [] if sections else [len(words) for _, words in Section(text, 1).rows()[:2]]
        if len(widths) == 2 and widths[0] == 1 < widths[1] and len(cities) - 1 in cities[:1]:
            cities = cities[1:]  # Concorde's solution files start with the count
        if not len(cities):
            raise InputError("The tour is empty. List each city once.")
        n = len(cities) - int(len(cities) > 1 and cities[0] == cities[-1])
        if keywords.get("DIMENSION", str(n)).lstrip("0") != str(n):
            raise InputError(
                f"DIMENSION is {keywords['DIMENSION']}, but the tour lists {n} cities. "
                "Correct either."
            )
        return checked_tour(cities - (cities.min() != 0), n)


def tour_text(tour: Array, name: str = "tour") -> str:
    """A tour in TSPLIB's format."""
    cities = "\n".join(map(str, (tour + 1).tolist()))
    header = f"NAME : {one_line(name)}\nTYPE : TOUR\nDIMENSION : {len(tour)}"
    return f"{header}\nTOUR_SECTION\n{cities}\n-1\nEOF\n"


def save_tour(tour: Any, path: str | os.PathLike[str], name: str = "tour") -> None:
    """Write a TSPLIB tour file, which counts from 1.

    Parameters
    ----------
    tour : array_like
        The cities, counted from 0.
    path, name
        The file, and the NAME in it.

    Examples
    --------
    >>> save_tour([0, 2, 1], "a.tour", name="three")
    """
    write_files({Path(path): tour_text(checked_tour(tour, len(set(tour))), name)})
