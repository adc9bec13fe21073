"""Options that would have no effect on this kind of input."""

import argparse
from collections.abc import Iterable

from sparsify_plugin.errors import InputError

FOR_STROKES = ("closed", "no_reverse")
FOR_ONE_INSTANCE = ("initial_tour", "safe_graph", "certificate", "verify", "read_back")
_SPELLINGS = {"lkh_parameters": "--lkh", "output": "-o"}


def refuse_flags(arguments: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    """Raise `InputError` if the user gave any of these options."""
    values = {name: getattr(arguments, name) for name in names}
    given = [name for name, value in values.items() if value is not None and value is not False]
    if given:
        flags = (_SPELLINGS.get(name, "--" + name.replace("_", "-")) for name in given)
        raise InputError(f"{reason} Drop {' and '.join(flags)}.")
