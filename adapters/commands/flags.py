"""Options that would have no effect on this kind of input."""

import argparse
from collections.abc import Iterable

from sparsify_plugin.errors import InputError

FOR_STROKES = ("closed", "no_reverse")
FOR_ONE_INSTANCE = ("initial_tour", "safe_graph", "certificate", "verify", "read_back")
_SPELLINGS = {"lkh_parameters": "--lkh", "output": "-o"}


def given_flags(arguments: argparse.Namespace, names: Iterable[str]) -> list[str]:
    """Those of these options that the user gave, as they are typed."""
    values = {name: getattr(arguments, name) for name in names}
    return [
        _SPELLINGS.get(name, "--" + name.replace("_", "-"))
        for name, value in values.items()
        if value is not None and value is not False
    ]


def refuse_flags(arguments: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    """Raise `InputError` if the user gave any of these options."""
    if flags := given_flags(arguments, names):
        raise InputError(f"{reason} Drop {' and '.join(flags)}.")
