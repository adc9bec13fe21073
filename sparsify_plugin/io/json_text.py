"""Parsing JSON within limits, for instances and for certificates."""

import json
import os
from typing import Any

from .._basics import read_bytes
from ..errors import InputError


def read_json(path: str | os.PathLike[str], most_values: int = 10_000_000) -> Any:
    """The value in a JSON file, which may be gzipped. Each number, text and list counts as one."""
    data = read_bytes(path)
    if data.count(b",") + data.count(b"[") > most_values:
        raise InputError(f"It has more than the limit of {most_values:,} values.")
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON: {error}. Correct it there.") from None
