"""Parsing JSON within limits, for instances and for certificates."""

import json
import os
import re
from collections import Counter
from typing import Any

import numpy as np

from .._basics import read_bytes
from .._basics.limits import MOST_JSON_NESTING, require_affordable_json, require_within
from ..errors import InputError
from .text import decoded

_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?', re.S)
_SPACE = re.compile(r"[\s\x1e]*")


def read_json(path: str | os.PathLike[str], most_values: int = 10_000_000) -> Any:
    """The JSON of a certificate, which may be gzipped. Each number, text and list is one value."""
    text = decoded(read_bytes(path))
    require_within(sum(map(text.count, "[{,")), most_values, "values")
    require_affordable_json(text)
    try:
        found = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON: {error}. Correct it there.") from None
    if not isinstance(found, dict):
        raise InputError("This is not valid JSON of one object. Write the file again.")
    return found


def json_values(text: str) -> list[Any]:
    """The values that follow each other in `text`, as they do in JSON Lines."""
    require_affordable_json(text)
    _require_shallow(text)
    decoder = json.JSONDecoder(object_pairs_hook=_object)
    values = []
    place = _after_space(text, 0)
    try:
        while place < len(text):
            value, place = decoder.raw_decode(text, place)
            values.append(value)
            place = _after_space(text, place)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"This is not valid JSON: {error}. Correct it there.") from None
    return values


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Python would keep the last of two values under one key, and drop the other in silence."""
    found = dict(pairs)
    if len(found) < len(pairs):
        counts = Counter(key for key, _ in pairs)
        for key, value in pairs:
            if counts[key] > 1 and value != found[key] and not key.startswith(("_", "/", "#")):
                raise InputError(f"The key {key[:40]!r} appears twice in one object. Rename one.")
    return found


def _require_shallow(text: str) -> None:
    others = bytes(sign for sign in range(256) if sign not in b"[]{}")
    brackets = _STRING.sub("", text).encode(errors="ignore").translate(None, others)
    signs = np.frombuffer(brackets, np.uint8)
    steps = np.where((signs == ord("[")) | (signs == ord("{")), np.int8(1), np.int8(-1))
    depth = np.cumsum(steps, dtype=np.int32).max(initial=0)
    require_within(int(depth), MOST_JSON_NESTING, "levels of nesting")


def _after_space(text: str, place: int) -> int:
    match = _SPACE.match(text, place)
    return match.end() if match else place
