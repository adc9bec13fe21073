"""What the name of a column or a key says that it holds."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations

_ROLES = {
    "lat": r"lat([dm]|deg|min|sec)?|latitud(e|ine|inea)?|(geo\w*)?breite(ngrad)?|breedte(graad)?"
    r"|bredde?grad|leveysaste|szerokosc|sirka|szelesseg|enlem|lintang|viđo|широта|πλατος|緯度|纬度|위도",
    "lon": r"lon([dm]|deg|min|sec)?|lng|long|longitud(e|ine|inea)?"
    r"|(geo\w*)?lae?nge(ngrad)?|lengte(graad)?"
    r"|l[aeæ]ngde?grad|pituusaste|d[lł]ugosc|delka|dlzka|hosszusag"
    r"|boylam|bujur|kinhđo|долгота|довгота|μηκος|経度|经度|經度|경도",
    "dec": r"dec|decl|declination|dej",
    "ra": r"ra|raj|rightascension",
    "x": r"x|xcoord|xpos|posx|px|cx|easting|rechtswert",
    "y": r"y|ycoord|ypos|posy|py|cy|northing|hochwert",
    "z": r"z|zcoord|zpos|posz",
    "label": r"name|label|city|town|place|stop",
    "id": r"id|cityid|node|index|no|nr|unnamed",
}
AXES = (("lat", "lon"), ("x", "y", "z"), ("x", "y"), ("dec", "ra"))
DEPOT = r"depot|warehouse|home|base|hub|start|origin"

# The shortest of these count only as the whole name.
_FROM = r"from|source|src|origin|orig|start|input|von|desde|origen|origine|van|tail|de|da|u|i"
_TO = r"to|target|dst|dest|destination|end|nach|ziel|vers|hasta|destino|naar|head|a|v|j"
_NOT_AN_END = r"lat\w*|lon\w*|lng|x|y|z|coord\w*|dim|pc|col|column|feature|unnamed"
_LENGTH = (
    r"dist\w*|length|weight|cost|duration|time|entfernung|dauer"
    r"|len|km|miles|meters|metres|minutes|seconds"
)
_TOTAL = r"(grand |sub)?total[set]?|sum(me|a)?|gesamt|totaal|razem|итого|合計|合计|mean|average"
_ONE_WAY = r"(is )?(one ?way|directed|directional|asymmetric|einbahn\w*|gerichtet|sens\w* uni\w+)"
_TWO_WAY = r"(is )?(two ?way|undirected|bidirectional|symmetric|both ways)"
_TRUTHS = dict.fromkeys(("true", "yes", "y", "t", "x", "1", "1.0", "ja", "oui", "si"), True)
_TRUTHS |= dict.fromkeys(("false", "no", "n", "f", "0", "0.0", "nein", "non"), False)


@lru_cache(maxsize=1024)
def name_words(name: str) -> tuple[str, ...]:
    """The words of a name, in lower case and without accents; a capital begins a new one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:200])
    letters = unicodedata.normalize("NFKD", spaced.lower())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", plain)))


def says(name: object, pattern: str) -> bool:
    """Whether a word of the name, or a run of its words, matches `pattern`."""
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(name_words(str(name)))))


@lru_cache(maxsize=1024)
def role_of(name: str) -> str | None:
    """One of the keys of `_ROLES`, or None."""
    words = name_words(name)
    if not words or re.fullmatch(r"[xyz]\d+", name.lower()):
        return None
    for role, pattern in _ROLES.items():
        if any(re.fullmatch(pattern, word) for word in (words[0], words[-1], "".join(words))):
            return role
    joined = re.search(r"(lat)itude|(lon)gitude", "".join(words))
    return joined and (joined[1] or joined[2])


def roles_of(names: Sequence[str]) -> list[str | None]:
    """Names that are alike but for lat and lon, as stoplat and stoplon are, have those roles."""
    roles = list(map(role_of, names))
    if {"lat", "lon"} <= {*roles}:
        return roles
    plain = ["".join(name_words(name)) for name in names[:50]]
    for lat, name in enumerate(plain):
        partners = {name.replace("lat", word) for word in ("lon", "long", "lng")} - {name}
        for partner in partners.intersection(plain):
            roles[lat], roles[plain.index(partner)] = "lat", "lon"
    return roles


def names_coordinates(names: Sequence[str]) -> bool:
    """Whether a header names coordinate columns."""
    roles = set(roles_of(names))
    return any(roles.issuperset(axes) for axes in AXES)


def names_a_length(name: str) -> bool:
    """Whether a column is called distance, duration or the like."""
    return says(name, _LENGTH)


def is_total(label: object) -> bool:
    """Whether a label is that of a row or column of totals."""
    return bool(re.fullmatch(_TOTAL, str(label).strip(" :"), re.I))


def says_one_way(name: str, value: object) -> bool | None:
    """What a column or key such as `oneway: yes` or `type: directed` says, if it speaks of that."""
    text = str(value).strip().lower()
    for pattern, one_way in ((_ONE_WAY, True), (_TWO_WAY, False)):
        if text in _TRUTHS and says(name, pattern):
            return _TRUTHS[text] == one_way
        if re.fullmatch(pattern, " ".join(name_words(text))):
            return one_way
    return None


def names_a_direction(name: str) -> bool:
    """Whether a column is called oneway, direction or the like."""
    return says(name, f"{_ONE_WAY}|{_TWO_WAY}|direction|dir")


def end_names(names: Sequence[str]) -> list[tuple[int, int]]:
    """All pairs of columns called from and to, or alike but for 1 and 2, or A and B."""
    words = list(map(_telling_words, names[:50]))
    usable = [c for c, own in enumerate(words) if own and not says(own, _NOT_AN_END)]
    starts = {c for c in usable if says(words[c], _FROM)}
    ends = {c for c in usable if says(words[c], _TO)}
    plain = [name.lower() for name in names[:50]]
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
