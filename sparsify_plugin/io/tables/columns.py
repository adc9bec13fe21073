"""What the name of a column says that it holds."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations

from ..words import name_words, says

_ROLES = {
    "lat": r"lat([dm]|deg|min|sec)?|latitud(e|ine|inea)?|(geo\w*)?breite(ngrad)?|breedte(graad)?"
    r"|bredde?grad|leveysaste|szerokosc|sirka|szelesseg|enlem|lintang|viđo|широта|πλατος|緯度|纬度|위도",
    "lon": r"lon([dm]|deg|min|sec)?|lng|long|longitud(e|ine|inea)?"
    r"|(geo\w*)?lae?nge(ngrad)?|lengte(graad)?"
    r"|l[aeæ]ngde?grad|pituusaste|d[lł]ugosc|delka|dlzka|hosszusag"
    r"|boylam|bujur|kinhđo|долгота|довгота|μηκος|経度|经度|經度|경도",
    "dec": r"dec|decl|declination|dej", "ra": r"ra|raj|rightascension",
    "x": r"x|xcoord|easting", "y": r"y|ycoord|northing", "z": r"z|zcoord",
    "label": r"name|label|city|town|place|stop",
    "id": r"id|cityid|node|index|no|nr|unnamed",
}  # fmt: skip
AXES = (("lat", "lon"), ("x", "y", "z"), ("x", "y"), ("dec", "ra"))
HEIGHT = r"height|alt|altitude|ele|elev|elevation|up|depth|hohe|z"

# The shortest of these count only as the whole name.
_FROM = r"from|source|src|origin|orig|start|input|von|desde|origen|origine|van|tail|de|da|u|i"
_TO = r"to|target|dst|dest|destination|end|nach|ziel|vers|hasta|destino|naar|head|a|v|j"
_NOT_AN_END = r"lat\w*|lon\w*|lng|x|y|z|coord\w*|dim|pc|col|column|feature|unnamed"
_LENGTH = r"dist\w*|length|weight|cost|duration|time|entfernung|dauer"
_LENGTH += r"|len|km|miles|meters|metres|minutes|seconds"


@lru_cache(maxsize=1024)
def role_of(name: str) -> str | None:
    """One of the keys of `_ROLES`, or None."""
    if re.fullmatch(r"[xyz]\d+", name.lower()):
        return None
    words = name_words(name) or ("unnamed" if not name else "?",)
    for role, pattern in _ROLES.items():
        if any(re.fullmatch(pattern, word) for word in (words[0], words[-1], "".join(words))):
            return role
    joined = re.search(r"(lat)itude|(lon)gitude", "".join(words))
    return joined and (joined[1] or joined[2])


def names_coordinates(names: Sequence[str]) -> bool:
    """Whether a header names coordinate columns."""
    roles = {role_of(name) for name in names}
    return any(roles.issuperset(axes) for axes in AXES)


def names_a_length(name: str) -> bool:
    """Whether a column is called distance, duration or the like."""
    return says(name, _LENGTH)


def pair_names(names: Sequence[str]) -> list[tuple[int, int]]:
    """All pairs of columns called from and to, or alike but for 1 and 2, or A and B."""
    plain = [name.lower() for name in names[:50]]
    words = list(map(_telling_words, names[:50]))
    usable = [c for c, own in enumerate(words) if own and not says(own, _NOT_AN_END)]
    starts = {c for c in usable if says(words[c], _FROM)}
    ends = {c for c in usable if says(words[c], _TO)}
    stems = [name[:-1] for name in plain]

    def are_twins(a: int, b: int) -> bool:
        alike = stems[a] == stems[b] and len(stems[a]) > 1 and stems.count(stems[a]) == 2
        return alike and plain[a][-1] + plain[b][-1] in ("12", "ab")

    pairs = permutations(usable, 2)
    return [(a, b) for a, b in pairs if (a in starts and b in ends) or are_twins(a, b)]


def _telling_words(name: str) -> str:
    words = name_words(name)
    if len(words) > 1:
        words = tuple(word for word in words if len(word) > 2 or word in ("to", "x", "y", "z"))
    return " ".join(words)


def stroke_names(names: Sequence[str]) -> list[int] | None:
    """The columns x1, y1, x2 and y2, or start_x, start_y, end_x and end_y, in that order."""
    ends: dict[str, dict[str, int]] = {}
    for c, name in enumerate(names[:50]):
        plain = re.sub(r"[\W_]", "", name.lower())
        if found := re.fullmatch(r"([xy])(.+)|(.+)([xy])", plain):
            ends.setdefault(found[2] or found[3], {})[found[1] or found[4]] = c
    whole = {end: axes for end, axes in ends.items() if len(axes) == 2}
    if sum(end[-1].isdigit() for end in whole) > 2:
        return None
    for first, second in permutations(whole, 2):
        counted = first[:-1] == second[:-1] and first[-1] + second[-1] in ("01", "12", "ab", "se")
        if counted or (re.match(f"({_FROM}|begin)$", first) and re.match(f"({_TO}|stop)$", second)):
            return [whole[end][axis] for end in (first, second) for axis in "xy"]
    return None
