"""Tables with one road per row: from, to, and a length."""

import re
from typing import Any

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance, both_ways, differ_by_rounding
from ..reading import Reading, ambiguous, noted, setting
from .cells import NO_VALUE, is_sheet_error
from .ends import Ends
from .names import (
    end_names,
    is_total,
    name_words,
    names_a_direction,
    names_a_length,
    role_of,
    says,
    says_one_way,
)
from .table import Column, Table, stacked

_BACK = r"rev|reverse|back|backward|return"
_WAYS = {"": 0, "both": 0, "forward": 1, "backward": -1, "reverse": -1, "-1": -1}
_DIRECTIONS: dict[str, dict[str, Any]] = {
    "roads that lead only as they are listed": {"directed": True},
    "roads that all lead both ways": {"directed": False},
}


def road_instance(table: Table, ends: Ends, name: str, reading: Reading) -> Instance:
    """Named cities count in the order of their first mention, numbered ones in rising order."""
    edges, labels = _cities(table, ends)
    others = [column for column in table.columns if column not in ends]
    marks = _direction_column(others, ends) if reading.directed is None else None
    others = [column for column in others if not names_a_direction(column.name)]
    there = _chosen_lengths(table, ends, others, reading)
    back = there and next((column for column in others if _is_way_back(column, there)), None)
    lengths = _lengths(table, there) if there else np.ones(table.height)

    if back:  # as in pgRouting, where a negative cost is no road
        edges = np.concatenate((edges, edges[:, ::-1]))
        lengths = np.append(lengths, _lengths(table, back))
        lengths[lengths < 0] = np.inf
        directed = reading.directed is not False
    elif marks:
        ways = _ways(table, marks)
        one_way = ways != 0
        edges[ways < 0] = edges[ways < 0, ::-1]
        edges, lengths = _with_ways_back(edges, lengths, ~one_way)
        directed = bool(one_way.any()) or not differ_by_rounding(*both_ways(edges, lengths))
    else:
        directed = _has_directions(table, ends, edges, lengths, reading)

    table.leave_all_but([*ends, there, back or marks], reading)
    found = reading.roads(int(edges.max()) + 1, edges, lengths, directed, name, labels)
    return noted(found, f"column {there.title}" if there else "each of length 1")


def _cities(table: Table, ends: Ends) -> tuple[Array, Any]:
    """The two cities of each row, and their labels."""
    texts = [text for pair in zip(ends.start.texts, ends.end.texts, strict=True) for text in pair]
    known = {text: city for city, text in enumerate(dict.fromkeys(texts))}
    spellings: dict[str, str] = {}
    for text in known:
        twin = spellings.setdefault(text.casefold(), text)
        if text.lower() in ("", "nan", "n/a", "inf") or is_sheet_error(text.upper()):
            place = table.place(texts.index(text) // 2)
            raise InputError(f"{place} lacks a city. Complete or remove it.")
        if twin != text and len(text) > 2:
            place = table.place(texts.index(text) // 2)
            raise InputError(
                f"{place}: {text!r} and {twin!r} could be one city or two. Spell them alike, or "
                "rename one."
            )
    if table.columns[0] not in ends and is_total(table.columns[0].cells[-1]):
        raise InputError(f"{table.place(-1)} holds totals, not a road. Remove it.")
    if len(known) == 1 < table.height:
        raise InputError(
            f"Columns {ends.start.title} and {ends.end.title} name only {texts[0]!r}. Name the two "
            "ends and the length with columns (--columns)."
        )

    ids = stacked(ends[:2]).ravel() if ends.start.is_numeric else np.array([np.nan])
    if not (np.abs(ids) < 2**53).all() or (ids % 1).any():
        return np.array([known[text] for text in texts]).reshape(-1, 2), list(known)
    _, first, cities = np.unique(ids, return_index=True, return_inverse=True)
    if [texts[i] for i in first] == list(map(str, range(len(first)))):
        return cities.reshape(-1, 2), None
    return cities.reshape(-1, 2), [ends[:2][i % 2].cells[i // 2] for i in first]


def _chosen_lengths(
    table: Table, ends: Ends, others: list[Column], reading: Reading
) -> Column | None:
    """None for pairs that stand alone, which all have length 1."""
    chosen = table.chosen(reading)
    if len(chosen) > 3:
        raise InputError("Roads take one column of lengths. Give columns as FROM,TO,LENGTH.")
    if len(chosen) in (1, 3):
        return chosen[-1]

    further_ends = [table.columns[c] for pair in end_names(table.names) for c in pair]
    before = table.columns[: table.columns.index(ends.joined or ends.start)]
    skipped = further_ends + [column for column in before if not names_a_length(column.name)]
    found = length_column([column for column in others if column not in skipped])
    if found is None and others:
        raise InputError("No column holds the roads' lengths. Name it with columns (--columns).")
    return found


def length_column(columns: list[Column]) -> Column | None:
    """The one column that is called a length, or a total of lengths; or else the one of numbers."""
    named = [
        column
        for column in columns
        if names_a_length(column.name)
        and not says(column.name, f"{_BACK}|text")
        and (column.has_numbers or re.search(r"\d", "".join(column.texts)))
    ]
    totals = [column for column in named if says(column.name, "total")]
    unnamed = (each for each in columns if role_of(each.name) != "id" and each.name != "key")
    options = totals or named or [column for column in unnamed if column.has_numbers]
    if len(options) > 1:
        readings = {f"column {each.title}": {"columns": each.title} for each in options[:6]}
        raise ambiguous("Several columns could be the lengths", readings)
    return options[0] if options else None


def _is_way_back(column: Column, there: Column) -> bool:
    words, own = name_words(column.name), name_words(there.name)
    return words != own and tuple(word for word in words if not re.fullmatch(_BACK, word)) == own


def _lengths(table: Table, column: Column) -> Array:
    """A blank is no road."""
    lengths = column.numbers.copy()
    for row in np.flatnonzero(np.isnan(lengths)).tolist():
        if column.texts[row].lower() not in ("", *NO_VALUE):
            raise table.bad_cell(row, column, "a usable number")
        lengths[row] = np.inf
    return lengths


def _direction_column(columns: list[Column], ends: Ends) -> Column | None:
    """One that is called oneway or the like, or has such words or arrows in it."""
    for column in columns:
        if names_a_direction(column.name):
            return column
    for column in (each for each in columns if not each.is_numeric and len({*each.sample}) < 5):
        if any(says_one_way("", text) is not None for text in {*column.texts}):
            return column
        if not column.name and all(says_one_way("oneway", x) is not None for x in {*column.texts}):
            raise ambiguous(
                f"Column {column.title} could mark one-way roads; if so, call it oneway",
                _DIRECTIONS,
            )

    arrows = (
        [bool(re.search("(?<![<-])-+>|→", text)) for text in ends.joined.texts]
        if ends.joined
        else []
    )
    return Column("oneway", "arrows", arrows) if len(set(arrows)) == 2 else None


def _ways(table: Table, marks: Column) -> Array:
    """For each row: 1 if it leads only as listed, -1 if only back, and 0 if both ways."""
    ways = {}
    for text in dict.fromkeys(marks.texts):
        one_way = says_one_way(marks.name, text or "no")
        way = _WAYS.get(text.lower()) if one_way is None else int(one_way)
        if way is None:
            remedy = f" To leave that column out, set {setting(directed=True)} or False."
            raise table.bad_cell(marks.texts.index(text), marks, "one-way or two-way", remedy)
        ways[text] = way
    return np.array([ways[text] for text in marks.texts])


def _with_ways_back(edges: Array, lengths: Array, two_way: Array) -> tuple[Array, Array]:
    """A two-way road gets its way back, unless that is listed with a length of its own."""
    listed_back = both_ways(edges[two_way], lengths[two_way])[1] if two_way.any() else np.empty(0)
    lacking = np.flatnonzero(two_way)[np.isnan(listed_back)]
    return np.concatenate((edges, edges[lacking, ::-1])), np.append(lengths, lengths[lacking])


def _has_directions(
    table: Table, ends: Ends, edges: Array, lengths: Array, reading: Reading
) -> bool:
    """Roads that are all listed once are two-way. If all are listed twice, their lengths decide."""
    if reading.directed is not None:
        return reading.directed
    rows = np.flatnonzero(edges[:, 0] != edges[:, 1])
    there, back = both_ways(edges[rows], lengths[rows])
    twice = ~np.isnan(back)
    if twice.all():
        return not differ_by_rounding(there, back)

    passable = set(edges[rows, 0].tolist()) == set(edges[rows, 1].tolist())
    if _is_from_osmnx(table, ends) and (passable or twice.any()):
        return True
    if twice.any():
        raise ambiguous(
            f"The road of {table.place(rows[twice.argmax()]).lower()} is listed in both "
            f"directions, but that of {table.place(rows[twice.argmin()]).lower()} in one only",
            _DIRECTIONS,
        )
    return False


def _is_from_osmnx(table: Table, ends: Ends) -> bool:
    """OSMnx lists each street in its direction of travel. Its two-way graphs add from and to."""
    names = set(table.names)
    marked = names & {"key", "osmid"} and not names & {"from", "to"}
    return (ends.start.name, ends.end.name) == ("u", "v") and bool(marked)
