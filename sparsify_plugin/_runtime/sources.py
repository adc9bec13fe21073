"""What a kernel's machine code depends on: routines, constants, types, and the build itself.

Code is stored under a checksum of all these, so code from any other source is never found. The
checksum is the same under every version of Python and NumPy, as one wheel serves them all.
"""

import os
import zlib
from collections.abc import Callable
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from .signatures import Signature

KERNEL, ROUTINE, INLINED = "kernel", "routine", "inlined"

_HERE = os.path.dirname(__file__)
# The files that decide how source becomes machine code.
_BUILD_FILES = (
    "jit.py",
    "systems.py",
    *(f"../_build/{name}.py" for name in ("front_end", "entry", "support", "back_end")),
)


class Declaration(NamedTuple):
    """How a function was declared, and the checksum that its file had when it was imported."""

    role: str
    file_checksum: str


declarations: dict[Callable[..., Any], Declaration] = {}


def register(function: Callable[..., Any], role: str) -> None:
    """Note a kernel or a routine."""
    declarations[function] = Declaration(role, _file_checksum(function.__code__.co_filename))


def _checksum(data: bytes) -> str:
    return f"{zlib.crc32(data):08x}{zlib.adler32(data):08x}"


def _file_checksum(path: str) -> str:
    """It is empty where there is no such file, as in a frozen application."""
    try:
        return _checksum_of_version(path, os.stat(path).st_mtime_ns)
    except OSError:
        return ""


@cache
def _checksum_of_version(path: str, modified: int) -> str:
    with open(path, "rb") as file:
        return _checksum(file.read())


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def globals_read(function: Callable[..., Any]) -> dict[str, Any]:
    """The global values that a function names."""
    scope = function.__globals__
    return {name: scope[name] for name in _names(function.__code__) if name in scope}


def is_routine(value: object) -> bool:
    """Whether this was declared as a routine, inlined or not."""
    declaration = declarations.get(value) if isinstance(value, FunctionType) else None
    return declaration is not None and declaration.role != KERNEL


def _described(value: object) -> str:
    """A constant as text. It is empty for values that numba cannot freeze into the code."""
    if isinstance(value, np.ndarray | np.generic):
        return f"{value.dtype.str}{value.shape}{_checksum(value.tobytes())}"
    if isinstance(value, tuple):
        return f"{getattr(value, '_fields', '')}({','.join(map(_described, value))})"
    if isinstance(value, type):
        return f"{value.__name__}{getattr(value, '_fields', '')}"
    if isinstance(value, FunctionType | ModuleType):
        return value.__name__
    return repr(value) if isinstance(value, int | float | str) else ""


@cache
def _own_facts(function: Callable[..., Any]) -> tuple[str, list[Callable[..., Any]]]:
    """A text about a function's source and constants, and the routines that it calls."""
    title = f"{function.__module__}.{function.__qualname__}"
    lines = [f"{title} {declarations[function].file_checksum} {_described(function.__defaults__)}"]
    read = globals_read(function)
    for name, value in read.items():
        lines.append(f"{title} {name} {_described(value)}")
        if isinstance(value, ModuleType) and value.__name__ not in ("numpy", "math"):
            for attribute in _names(function.__code__) & vars(value).keys():
                lines.append(f"{title} {name}.{attribute} {_described(vars(value)[attribute])}")
    return "\n".join(sorted(lines)), list(filter(is_routine, read.values()))


def _facts(kernel: Callable[..., Any]) -> list[str]:
    """Those texts for a kernel and all the routines below it."""
    texts = {}
    waiting = [kernel]
    while waiting:
        function = waiting.pop()
        if function not in texts:
            texts[function], called = _own_facts(function)
            waiting += called
    return sorted(texts.values())


@cache
def _build_checksum() -> str:
    return " ".join(_file_checksum(os.path.join(_HERE, name)) for name in _BUILD_FILES)


def digest(function: Callable[..., Any], signature: Signature) -> str:
    """The checksum under which a kernel's code is stored."""
    facts = [_build_checksum(), str(signature), *_facts(function)]
    return _checksum("\n".join(facts).encode())
