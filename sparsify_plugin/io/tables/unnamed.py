"""Guessing which columns are the coordinates, where no name says so plainly.

Each guess that has a plausible rival goes into the account, with the option that decides.
"""

import re
from itertools import permutations, takewhile

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ..accounting import setting
from ..bare_numbers import are_vectors, counts_up, doubt_vectors_of_four
from ..crs import in_degrees, look_like_degrees
from ..reading import Reading
from ..words import name_words, says
from .columns import HEIGHT, names_a_length
from .grid import Grid
from .positions import Positions

ASK = "Name the coordinates with columns (--columns x,y, or numbers counted from 1: --columns 2,3)"

_SPELLINGS = {
    "lat": ("latitude", r"^lat|lat$|^lt$"),
    "lon": ("longitude", r"^(lon|lng)|(long?|lng)$|^l[ng]$"),
}
_EAST = r"east|e|ost|rechtswert|este|col|column|xpos|posx|px|cx"
_NORTH = r"north|n|nord|hochwert|norte|row|ypos|posy|py|cy"
_AMOUNTS = (
    r"kg|demand|quantity|qty|count|price|population|pop|zip|postcode|postal|plz|phone|age|year"
    r"|revenue|sales|orders|parcels|packages|rating|score|volume|priority|service|amount"
)


def unnamed_coordinates(grid: Grid, roles: list[str | None], reading: Reading) -> Positions:
    """Two or three columns of numbers, less any that only count the rows; or else vectors."""
    numeric = [c for c in range(grid.width) if grid.is_numeric(c)]
    if degrees := _nearly_named_degrees(grid, roles, numeric, reading):
        return Positions(degrees, grid.numbers[:, degrees], "haversine")
    chosen = [c for c in numeric if roles[c] not in ("id", "label")]
    chosen = _compass(grid, chosen) or _without_ids(grid, chosen, reading)
    if len(chosen) not in (2, 3):
        _require_vectors(grid, chosen, reading)
    elif reading.kind is None:
        _doubt_names(grid, chosen, reading)
    if len(chosen) == 3 and reading.is_unguided:
        _doubt_third(grid, chosen, reading)
    points = grid.numbers[:, chosen]
    if reading.metric is None and look_like_degrees(points):
        order = chosen if in_degrees(points) else chosen[::-1]
        reading.account.doubt(
            f"This was read as points in a plane, which {setting('metric', 'euclidean')} confirms. "
            f"If they are degrees, set {setting('metric', 'haversine')}, and name the latitude "
            f"first: {_choice(grid, order)}."
        )
    return Positions(chosen, points, None, guessed=True)


def _choice(grid: Grid, columns: list[int]) -> str:
    return setting("columns", list(map(grid.title, columns)))


def _nearly_named_degrees(
    grid: Grid, roles: list[str | None], numeric: list[int], reading: Reading
) -> list[int] | None:
    """A latitude and a longitude whose names are joined to another word, or are misspelt."""
    if not grid.names or len(numeric) > 50:
        return None
    plain = {c: "".join(name_words(grid.names[c])) for c in numeric}
    pairs = [
        [lat, lon]
        for lat, lon in permutations(numeric, 2)
        if _is_near(plain[lat], roles[lat], "lat") and _is_near(plain[lon], roles[lon], "lon")
    ]
    pairs = pairs or _with_only_partner(roles, numeric)
    pairs = [pair for pair in pairs if not (np.abs(grid.numbers[:, pair]) > (90, 360)).any()]
    if not pairs:
        return None
    lat, lon = pairs[0]
    alike = plain[lat].replace("lat", "#") == re.sub("long?|lng", "#", plain[lon])
    if len(pairs) > 1 or (reading.metric is None and not alike):
        reading.account.doubt(
            f"{grid.title(lat)!r} and {grid.title(lon)!r} were read as latitude and longitude, "
            f"which {setting('metric', 'haversine')} confirms. If they are not, set "
            f"{setting('metric', 'euclidean')}, or name others with columns (--columns)."
        )
    return pairs[0]


def _is_near(name: str, role: str | None, axis: str) -> bool:
    if role not in (None, "label", "id"):
        return role == axis
    whole, abridged = _SPELLINGS[axis]
    if re.search(abridged, name):
        return True
    if len(name) < 6:
        return False
    from difflib import get_close_matches

    return get_close_matches(name, ["latitude", "longitude", "altitude"], 1, 0.75) == [whole]


def _with_only_partner(roles: list[str | None], numeric: list[int]) -> list[list[int]]:
    """Of just two columns of numbers, one is plainly the latitude or the longitude."""
    columns = [c for c in numeric if roles[c] not in ("id", "label")]
    if len(columns) != 2:
        return []
    pairs = (columns, columns[::-1])
    return [[lat, lon] for lat, lon in pairs if roles[lat] == "lat" or roles[lon] == "lon"]


def _compass(grid: Grid, chosen: list[int]) -> list[int] | None:
    """Among several columns, those called east and north, and any height."""
    if not grid.names or not 2 < len(chosen) <= 50:
        return None
    first = {c: (name_words(grid.title(c)) or ("",))[0] for c in chosen}
    east, north, up = (
        [c for c in chosen if re.fullmatch(axis, first[c])] for axis in (_EAST, _NORTH, HEIGHT)
    )
    if len(east) != 1 or len(north) != 1 or counts_up(grid.numbers[:, north[0]]):
        return None
    if len(chosen) == 3 and up:
        return chosen
    return sorted(east + north)


def _without_ids(grid: Grid, chosen: list[int], reading: Reading) -> list[int]:
    """Leave out the columns that count the rows, and a first one that holds other ids."""
    table = grid.numbers
    if len(table) < 3:
        return chosen
    if len(table) > 4:
        counters = [c for c in chosen if _is_counter(table[:, c])]
    else:  # so few numbers may count up by chance
        counters = list(takewhile(lambda c: counts_up(table[:, c]), chosen))
    counters = counters[: max(0, len(chosen) - 2)]
    kept = [c for c in chosen if c not in counters]
    if len(kept) == 2 and counters and counters[-1] > kept[0] and not grid.names:
        reading.account.doubt(
            f"Column {counters[-1] + 1} only counts the rows, and was left out, which "
            f"{_choice(grid, kept)} confirms. If it is a coordinate, name it too."
        )
    if len(kept) > 2 and kept[0] == 0 and _starts_with_ids(grid, kept, reading):
        return kept[1:]
    return kept


def _is_counter(values: Array) -> bool:
    steps = np.diff(values)
    return bool(values[0] % 1 == 0 and abs(steps[0]) == 1 and (steps == steps[0]).all())


def _starts_with_ids(grid: Grid, chosen: list[int], reading: Reading) -> bool:
    first, rest = grid.numbers[:, chosen[0]], grid.numbers[:, chosen[1:]]
    if (first != np.floor(first)).any() or len(np.unique(first)) < len(first):
        return False
    if counts_up(np.sort(first)) or (rest != np.floor(rest)).mean() > 0.5:
        raise InputError(f"The first column could hold ids or coordinates. {ASK}.")
    if len(first) <= 4:
        return False
    ids = bool(np.ptp(first) < 3 * len(first) < np.ptp(rest))
    if ids or (np.diff(first) > 0).all():
        readings = [("a coordinate", chosen), ("ids", chosen[1:])]
        (taken, own), (other, theirs) = readings[::-1] if ids else readings
        reading.account.doubt(
            f"The first column was read as {taken}, which {_choice(grid, own)} confirms. If it "
            f"holds {other}, set {_choice(grid, theirs)}."
        )
    return ids


def _are_numbered(grid: Grid, chosen: list[int]) -> bool:
    """Whether the names form a series, such as pc1, pc2, pc3."""
    series = {re.sub(r"\d+", "#", grid.names[c]) for c in chosen} if grid.names else set()
    return len(series) == 1 and "#" in series.pop()


def _require_vectors(grid: Grid, chosen: list[int], reading: Reading) -> None:
    table = grid.numbers[:, chosen]
    if chosen and (reading.kind == "points" or reading.metric):
        return
    numbered = _are_numbered(grid, chosen)
    fractions = not grid.names and (table % 1).any(axis=0).all()
    if are_vectors(table) and (numbered or fractions):
        if len(chosen) == 4 and not (numbered and name_words(grid.title(chosen[0]))):
            doubt_vectors_of_four(reading)
        return
    strokes = f"; for strokes, {setting('kind', 'strokes')}" if len(chosen) == 4 else ""
    titles = ", ".join(map(grid.title, chosen[:8]))
    named = f" ({titles})" if grid.names and chosen else ""
    raise InputError(
        f"Found {len(table)} rows of {len(chosen)} numbers{named}: neither points (2 or 3 columns) "
        f"nor a square matrix. {ASK}, or complete the matrix. For vectors, set "
        f"{setting('kind', 'points')}{strokes}."
    )


def _doubt_names(grid: Grid, chosen: list[int], reading: Reading) -> None:
    """A name may say that its column is something other than a coordinate."""
    for title in map(grid.title, chosen):
        if names_a_length(title):
            taken = f"points, with {title} as a coordinate"
            reading.account.guess(taken, "a list of roads", "kind", "pairs")
        elif len(chosen) == 2 and says(title, _AMOUNTS):
            reading.account.doubt(f"{title!r} was read as a coordinate. If it is none: {ASK}.")


def _doubt_third(grid: Grid, chosen: list[int], reading: Reading) -> None:
    if _are_numbered(grid, chosen) and name_words(grid.title(chosen[0])):
        return
    evenly_spaced = [c for c in chosen if len(set(np.diff(grid.numbers[:20, c]))) == 1]
    suspect = (evenly_spaced if len(grid.numbers) > 4 else []) or chosen[2:]
    others = [c for c in chosen if c != suspect[0]]
    reading.account.doubt(
        f"This was read as points in space, which {_choice(grid, chosen)} confirms. If column "
        f"{grid.title(suspect[0])} is no coordinate, set {_choice(grid, others)}."
    )
