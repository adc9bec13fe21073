"""Slips of the hand that leave a valid instance, but not the one that was meant."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from .._runtime import Array
from .accounting import setting
from .reading import Reading
from .words import without_accents

_FAR = 20  # times the usual distance from the middle of the places
_FEWEST_PAIRS = 15  # for the symmetry of all but one of them to be no accident


def doubt_far_places(points: Array, place: Callable[[int], str], reading: Reading) -> None:
    """A place far from the others, which would be among them but for a sign or a swap."""
    if len(points) < 5 or not reading.is_unguided:
        return
    middle = np.median(points, axis=0)
    offsets = np.abs(points - middle).max(axis=1)
    usual = np.median(offsets)
    far = np.flatnonzero(offsets > max(_FAR * usual, 0.5))
    if not usual or len(far) > max(2, len(points) // 10):
        return
    for row in far[:100].tolist():
        lat, lon = points[row]
        repairs = {
            "Its latitude and longitude may be swapped": [(lon, lat)],
            "A sign may be wrong": [(-lat, lon), (lat, -lon), (-lat, -lon)],
            "Its position, 0 and 0, may stand for a missing one": [] if lat or lon else [middle],
        }
        for cause, options in repairs.items():
            if any(np.abs(option - middle).max() < 5 * usual for option in np.array(options)):
                reading.account.doubt(
                    f"{place(row)} lies far from the other places. {cause}. If it is right, "
                    f"{setting('metric', 'haversine')} silences this."
                )
                return


def doubt_lone_asymmetry(
    there: Array, back: Array, place: Callable[[int], str], reading: Reading
) -> None:
    """Roads whose two directions all agree, but for one pair. Each is given from both ends."""
    if reading.directed is not None or reading.symmetrize or len(there) < 2 * _FEWEST_PAIRS:
        return
    differing = np.flatnonzero(there != back)
    if len(differing) == 2 and np.isfinite(there[differing]).all():
        first = differing[0]
        reading.account.doubt(
            f"{place(first)} is {there[first]:g}, but the way back is {back[first]:g}, while all "
            f"other pairs agree. If that is a slip, correct it; {setting('directed', True)} "
            "confirms it."
        )


def doubt_similar_names(names: Sequence[str], mentions: Array, reading: Reading) -> None:
    """Names that differ only by case, accents or punctuation, or by a typo, may be one city."""
    twins = _same_but_for_form(names) or _same_but_for_typo(names, mentions)
    if twins:
        reading.account.doubt(
            f"{twins[0]!r} and {twins[1]!r} were read as two cities. If they are one, use one name."
        )


def _same_but_for_form(names: Sequence[str]) -> tuple[str, str] | None:
    seen: dict[str, str] = {}
    for name in names:
        plain = without_accents(name).casefold()
        if not re.search(r"\d", plain):  # 1-12 is not 11-2
            plain = re.sub(r"[ .'\u2019-]", "", plain)
        if seen.setdefault(plain, name) != name:
            return seen[plain], name
    return None


def _same_but_for_typo(names: Sequence[str], mentions: Array) -> tuple[str, str] | None:
    """A misspelt name is rare. Numbers and single letters tell cities apart on purpose."""
    rare = [names[city] for city in np.flatnonzero(mentions == 1)[:20]]
    rare = [name for name in rare if 5 <= len(name) <= 60 and not re.search(r"\d|\b\w\b", name)]
    if not rare or len(names) > 2000:
        return None
    from difflib import get_close_matches

    for name in rare:
        others = [other for other in names if other != name and other[0] == name[0]]
        if close := get_close_matches(name, others, 1, 0.85):
            return close[0], name
    return None
