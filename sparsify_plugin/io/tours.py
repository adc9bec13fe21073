"""Tour files."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from .._basics import blaming, entry_point, one_line, read_bytes, warn, write_files
from .._runtime import Array
from ..errors import InputError
from ..problem import checked_tour
from .sections import Section, split_sections
from .text import decoded


@entry_point()
def load_tour(path: str | os.PathLike[str], *, partial: bool = False) -> Array:
    """Read a tour, counted from 0.

    Parameters
    ----------
    path : path-like
        A TSPLIB tour file, a solution file of Concorde, our CSV of stops, or a bare list.
    partial : bool
        Accept a tour of only some of the cities, as `initial_tour` does.

    Examples
    --------
    >>> save_tour([0, 2, 1], "a.tour")
    >>> load_tour("a.tour")
    array([0, 2, 1])
    """
    with blaming(path):
        text = decoded(read_bytes(path))
        if text.startswith("order,number,"):
            cities = _stops_numbers(text)
        else:
            cities = _listed_cities(text, os.fspath(path), partial)
        if partial:
            return _checked_part(cities)
        return checked_tour(cities, len(cities))


def _stops_numbers(text: str) -> Array:
    """The cities of the CSV file that `tsp-solve` writes, which counts from 0."""
    import csv

    column = "\n".join(row["number"] or "" for row in csv.DictReader(io.StringIO(text)))
    return _without_ending(Section(column, 2).numbers())


def _listed_cities(text: str, path: str, partial: bool) -> Array:
    """The cities of a TSPLIB tour or of a bare list. Either counts from 1, unless it has a 0."""
    keywords, sections, _ = split_sections(text)
    if (keywords or sections) and "TOUR_SECTION" not in sections:
        raise InputError("There is no TOUR_SECTION. Give a tour file.")
    cities = _without_ending(sections["TOUR_SECTION"].numbers() if sections else _bare_list(text))
    if keywords.get("DIMENSION", str(len(cities))).lstrip("0") != str(len(cities)):
        raise InputError(
            f"DIMENSION is {keywords['DIMENSION']}, but the tour lists {len(cities)} cities. "
            "Correct either."
        )
    if cities.min() == 0:
        return cities
    if partial and not sections and cities.max() != len(cities):
        warn(
            f"{path} was read as counting the cities from 1, as tour files do. If it counts from "
            "0, add 1 to each."
        )
    return cities - 1


def _bare_list(text: str) -> Array:
    """The numbers, less the count that Concorde's solution files have alone on their first line."""
    section = Section(text, 1)
    numbers = section.numbers()
    widths = [len(words) for _, words in section.rows()[:2]]
    if len(widths) == 2 and widths[0] == 1 < widths[1]:
        count = len(numbers) - 1 - (numbers[-1] == -1)
        if numbers[0] == count:
            return numbers[1:]
    return numbers


def _without_ending(numbers: Array) -> Array:
    """Drop TSPLIB's -1 and what follows it, and a first city that is repeated at the end."""
    ends = np.flatnonzero(numbers == -1)
    cities = numbers[: ends[0]] if len(ends) else numbers
    if not len(cities):
        raise InputError("The tour is empty. List each city once.")
    if len(cities) > 1 and cities[0] == cities[-1]:
        return cities[:-1]
    return cities


def _checked_part(cities: Array) -> Array:
    if not ((cities >= 0) & (cities < 2**31) & (cities == np.floor(cities))).all():
        raise InputError("A tour must hold city numbers, which are whole and not negative.")
    return cities.astype(np.int64)


def tour_text(tour: Array, name: str = "tour") -> str:
    """A tour in TSPLIB's format."""
    cities = "\n".join(map(str, (tour + 1).tolist()))
    header = f"NAME : {one_line(name)}\nTYPE : TOUR\nDIMENSION : {len(tour)}"
    return f"{header}\nTOUR_SECTION\n{cities}\n-1\nEOF\n"


@entry_point()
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
