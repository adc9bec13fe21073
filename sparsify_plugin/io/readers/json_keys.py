"""The keys that stand beside the data in a JSON object."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from ...problem import Instance
from ..accounting import NO_OPTION, Parts, Role
from ..crs import NAMES_A_SYSTEM, located
from ..reading import Reading, noted
from ..tables.columns import names_coordinates
from ..tables.flatten import leaves
from ..words import name_words, says

# Whether true under such a key means one-way roads
_DIRECTIONS = {
    "directed": True, "oneway": True, "asymmetric": True, "directional": True,
    "undirected": False, "twoway": False, "symmetric": False, "bidirectional": False,
}  # fmt: skip
_ABOUT_THE_TASK = (
    r"start|end|finish|open|limit|metric|crs|projection|max|maximi[sz]e|edge weight type"
)
_ABOUT_A_MAP = r"cent(er|re)|bbox|bounds|viewport|size|shape|range|extent|schema|fields"
_ABOUT_A_REPLY = r"success|ok|valid|cached|weighted|complete|connected"
_PLAIN_VALUES = ("euclidean", "haversine", "explicit")


def stated_direction(mapping: dict[str, Any]) -> tuple[str, bool] | None:
    """A key such as `"directed": true`, and whether it means one-way roads."""
    for key, value in mapping.items():
        if isinstance(value, dict) and len(value) > 20:
            continue
        for path, leaf in leaves(value, key):
            word = "".join(name_words(path.rpartition(".")[2])).removeprefix("is")
            truth = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
            if word in _DIRECTIONS and not isinstance(leaf, list) and str(leaf).lower() in truth:
                return path, truth[str(leaf).lower()] == _DIRECTIONS[word]
    return None


def account_for_keys(
    mapping: dict[str, Any], used: Collection[str], found: Any, reading: Reading
) -> Any:
    """Enter a user's own keys in the account. One list of names may become `found`'s labels."""
    beside = dict(leaves({key: part for key, part in mapping.items() if key not in used}))
    keys = _enter(beside, reading, NO_OPTION)
    if isinstance(found, Instance):
        found = _with_labels(found, beside, keys)
        found = _in_stated_system(found, beside, keys, reading)
        stated = stated_direction(beside)
        if stated:
            key, one_way = stated
            if found.directed and not one_way and reading.directed is None:
                keys.leave([key], Role.RIVAL)  # it says symmetric, and the matrix is not
            else:
                keys.use([key])
        else:
            _doubt_direction(beside, reading)
    keys.leave((key for key in beside if _is_rival(key, beside[key], found)), Role.RIVAL)
    keys.leave(_places(beside, found), Role.RIVAL)
    keys.leave(beside, Role.EXTRA)
    return found


def _doubt_direction(beside: dict[str, Any], reading: Reading) -> None:
    """Beside a list of roads, a switch that we do not know may say that they are one-way."""
    if not reading.account.assumed_two_way:
        return
    for key, value in beside.items():
        if value is True and not says(key, _ABOUT_A_REPLY):
            taken = f"two-way roads, whatever the key {key[:60]!r} means"
            reading.account.guess(taken, "a list of one-way roads", "directed", True)


def account_for_known(objects: Iterable[Any], known: str, harmless: str, reading: Reading) -> None:
    """Within a known format, any key with a value warns unless it is `known` or `harmless`.

    Both are names, parted by spaces.
    """
    given = {key: value for each in objects for key, value in each.items() if value or value == 0}
    keys = _enter(given, reading, NO_OPTION)
    keys.use(known.split())
    keys.leave(harmless.split(), Role.HARMLESS)


def _enter(values: dict[str, Any], reading: Reading, remedy: str) -> Parts:
    def sample(key: str) -> list[Any]:
        value = values[key]
        if isinstance(value, list):
            return [each[:4] if isinstance(each, list) else each for each in value[:200]] or [None]
        return [value]

    return reading.account.parts("key", values, remedy, values=sample)


def _with_labels(found: Instance, beside: dict[str, Any], keys: Parts) -> Instance:
    from ..suspects import looks_like_constraint

    if found.labels is not None:
        return found
    for key, names in beside.items():
        if not isinstance(names, list) or not names or not all(isinstance(x, str) for x in names):
            continue
        if looks_like_constraint(key, names[:200]):
            continue
        if len(names) == len(set(names)) == found.n:
            keys.use([key])
            return replace(found, labels=tuple(names))
        if len(names) != found.n and says(key, "names|labels|cities|stops|nodes|locations|towns"):
            keys.leave([key], Role.RIVAL)
    return found


def _in_stated_system(
    found: Instance, beside: dict[str, Any], keys: Parts, reading: Reading
) -> Instance:
    """A key such as `wkid` or `crs` may say that x and y are not those of a plane."""
    named = [key for key in beside if says(key, NAMES_A_SYSTEM) and beside[key]]
    xy = found.coordinates
    if not named or xy is None or xy.shape[1] != 2 or found.metric != "euclidean":
        return found
    keys.use(named)
    code = str(beside[named[-1]])
    points, metric = located(xy, code, reading)
    if metric is None:
        return found
    return noted(reading.points(points, metric, found.name, found.labels), f"from the CRS {code}")


def _is_rival(key: str, value: Any, found: Any) -> bool:
    """Whether a key holds further data, or says what the task is."""
    if value in (None, False, "", [], {}) or says(key, "time|date|version"):
        return False
    if isinstance(value, list) and isinstance(value[0], list | dict):
        return not says(key, _ABOUT_A_MAP)
    if says(key, "metric|edge weight type") and str(value).lower() in _PLAIN_VALUES:
        return getattr(found, "metric", "").lower() not in (str(value).lower(), "explicit")
    if says(key, "crs") and getattr(found, "metric", None) == "haversine":
        return False
    return says(key.rpartition(".")[2], _ABOUT_THE_TASK)


def _places(beside: dict[str, Any], found: Any) -> list[str]:
    """The keys that give a position, such as that of a depot beside the list of stops."""
    if getattr(found, "coordinates", None) is None:
        return []
    groups: dict[str, list[str]] = {}
    places = []
    for key, value in beside.items():
        if says(key, _ABOUT_A_MAP):
            continue
        groups.setdefault(key.rpartition(".")[0], []).append(key)
        short = isinstance(value, list) and len(value) == found.coordinates.shape[1] != found.n
        if short and all(isinstance(each, int | float) for each in value):
            places.append(key)
    return places + [key for keys in groups.values() if names_coordinates(keys) for key in keys]
