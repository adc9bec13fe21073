"""Telling the user something, in the terms of the function that they called."""

import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..errors import InputError, InputWarning, SolverError

_OPTION = re.compile(r"\b(\w+)=[^=]|\(--([a-z-]+)|\b(time_limit)\b")
_FLAGS = re.compile(r" \((tsp-solve )?--[^)]*\)")
_OURS = ("sparsify_plugin", "adapters", "contextlib")

_rewording: ContextVar[Callable[[str], str]] = ContextVar("rewording", default=str)


def show(line: object, stream: Any) -> None:
    """Print a line at once, to whatever stands in for a stream."""
    if stream is not None:
        stream.write(f"{line}\n")
        getattr(stream, "flush", bool)()


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Issue a warning that points to the user's own line."""
    frame: Any = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _OURS:
        frame, level = frame.f_back, level + 1
    warnings.warn(_rewording.get()(message), category, stacklevel=level)


@contextmanager
def remedies_for(elsewhere: str, **own: str) -> Iterator[None]:
    """For a drop-in, which has its `own` names for a few of our options, and lacks the others.

    A message that names one of the others ends with `elsewhere`, which says where it applies.
    """

    def reworded(message: str) -> str:
        named = {name.replace("-", "_") for found in _OPTION.findall(message) for name in found}
        message = _FLAGS.sub("", message)
        for ours, theirs in own.items():
            message = re.sub(rf"\b{ours}\b", theirs, message)
        return f"{message} {elsewhere}" if named - {"", *own} else message

    token = _rewording.set(reworded)
    try:
        yield
    except (InputError, SolverError) as error:
        error.args = (reworded(str(error)),)
        raise
    finally:
        _rewording.reset(token)
