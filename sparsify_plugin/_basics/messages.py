"""Telling the user something, in the terms of the function that they called."""

import re
import sys
import warnings
from collections.abc import Callable, Collection, Iterable
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ..errors import InputError, InputWarning, OptionError, SolverError

_OPTION = r"\b(\w+)=[^=]|\(--([a-z-]+)|\b(time_limit)\b"
_FLAGS = r" \((tsp-solve )?--[^)]*\)"
_OURS = ("sparsify_plugin", "adapters", "contextlib")

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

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


def refuse_unknown(given: Iterable[str], known: Collection[str]) -> None:
    """Refuse the name of any option that is not `known`, and suggest the nearest that is."""
    for name in given:
        if name not in known:
            _refuse_misspelt(name, known)
            raise OptionError(f"There is no option {name!r} here. Choose from: {', '.join(known)}.")


def _refuse_misspelt(name: str, known: Collection[str]) -> None:
    from difflib import get_close_matches

    if nearest := get_close_matches(name, known, 1, cutoff=0.65):
        raise OptionError(f"There is no option {name!r} here. Did you mean {nearest[0]}?")


def entry_point(
    *passed_on: str,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """For a public function: a misspelt keyword gets the nearest name that the function takes.

    Those are its own, and the ones `passed_on` through its `**options`. A function that has
    `**options` explains any other name itself, since it may know where that belongs.
    """

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        code = function.__code__
        known = (*code.co_varnames[: code.co_argcount + code.co_kwonlyargcount], *passed_on)

        @wraps(function)
        def checked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
            for name in options:
                if name not in known and passed_on:
                    _refuse_misspelt(name, known)
                elif name not in known:
                    refuse_unknown([name], known)
            return function(*arguments, **options)

        return checked

    return decorate


class Remedies:
    """A context in which warnings and errors are worded for a drop-in.

    That has its `own` names for a few of our options, and lacks the others. A message that names
    one of the others ends with `elsewhere`, which says where it applies.
    """

    def __init__(self, elsewhere: str, **own: str) -> None:
        self._elsewhere = elsewhere
        self._own = own

    def __enter__(self) -> None:
        self._token = _rewording.set(self._reworded)

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        _rewording.reset(self._token)
        if isinstance(error, InputError | SolverError):
            error.args = (self._reworded(str(error)),)

    def _reworded(self, message: str) -> str:
        named = {name.replace("-", "_") for found in re.findall(_OPTION, message) for name in found}
        message = re.sub(_FLAGS, "", message)
        for ours, theirs in self._own.items():
            message = re.sub(rf"\b{ours}\b", theirs, message)
        return f"{message} {self._elsewhere}" if named - {"", *self._own} else message
