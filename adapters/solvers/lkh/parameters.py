"""The raw LKH parameters that users may pass."""

import re
from collections.abc import Mapping

from sparsify_plugin._basics import check_destination
from sparsify_plugin.errors import InputError

from .. import ONE_VEHICLE

KEPT_BY_US = ("TOUR_FILE", "TOTAL_TIME_LIMIT")  # elkai's LKH does not treat them as its manual says
_MANAGED = ("PROBLEM_FILE", "OUTPUT_TOUR_FILE", "TRACE_LEVEL")
_FLEET_SIZES = ("SALESMEN", "VEHICLES")
_SECONDS = r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"


def checked_parameters(option: str, parameters: object) -> dict[str, str]:
    """Upper-case keywords, and values of one line."""
    if not isinstance(parameters, Mapping):
        raise InputError(f'{option} must be a dict, such as {{"MOVE_TYPE": 3}}.')
    checked = {}
    for key, value in parameters.items():
        name, text = str(key).upper(), str(value)
        if isinstance(value, bool):
            text = "YES" if value else "NO"
        if not re.fullmatch(r"[A-Z][A-Z0-9_]*", name) or not text.strip() or not text.isprintable():
            raise InputError(f"LKH parameter {key!r} = {value!r} must be a keyword and one line.")
        _require_usable(name, text)
        checked[name] = text
    return checked


def _require_usable(name: str, text: str) -> None:
    if name in _MANAGED:
        raise InputError(
            f"{name} is set by the adapter. Use verbose=True to see LKH's output, and "
            "save_tour to write the tour."
        )
    if (name in _FLEET_SIZES and text.strip() != "1") or name == "MTSP_OBJECTIVE":
        raise InputError(f"LKH's {name} = {text} cannot be used. {ONE_VEHICLE}")
    if name == "TOTAL_TIME_LIMIT" and not re.fullmatch(_SECONDS, text):
        raise InputError(f"TOTAL_TIME_LIMIT must be a number of seconds; got {text!r}.")
    if name == "TOUR_FILE":
        check_destination(text)
