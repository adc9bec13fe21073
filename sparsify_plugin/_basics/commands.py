"""What the commands share: how they end, and the options for reading an instance."""

import argparse
import atexit
import gc
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..errors import InputError, SolverError
from .messages import show
from .names import READING_OPTIONS, VERSION

INPUT_HELP = "a TSPLIB, CSV, JSON, GeoJSON, GPX, KML, Excel or NumPy file"
_SPELLINGS = {"lkh_parameters": "--lkh", "output": "-o"}


def new_parser(program: str, description: str | None) -> argparse.ArgumentParser:
    """A parser that knows `--version`."""
    parser = argparse.ArgumentParser(program, description=description)
    parser.add_argument("--version", action="version", version=VERSION)
    return parser


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """The keyword arguments of `load`, as options."""
    add = parser.add_argument_group("reading the input").add_argument
    add(
        "--metric",
        help="euclidean, haversine (lat, lon), cosine, ... or a TSPLIB type such as EUC_2D",
    )
    add("--symmetrize", choices=("mean", "min", "max"), help="merge the two directions")
    add(
        "--no-road",
        type=float,
        metavar="LENGTH",
        help="lengths from here up are no road; 0: the zeros; negative: from there down",
    )
    add(
        "--mirror",
        action=argparse.BooleanOptionalAction,
        help="whether a matrix's half of zeros mirrors the other half",
    )
    add("--kind", help="what a table holds: points, matrix, pairs, strokes, batch or matrices")
    add("--columns", metavar="A,B", help="of the coordinates or lengths: names, or numbers from 1")
    add("--header", action=argparse.BooleanOptionalAction, help="whether row 1 names the columns")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", help="if the text is not UTF-8: cp1252, utf-16, ...")
    add("--directed", action=argparse.BooleanOptionalAction, help="whether pairs are one-way roads")
    add("--sheet", help="of a workbook, or a layer of a GeoPackage")


def add_task_options(parser: argparse.ArgumentParser) -> None:
    """What an answer must be like."""
    add = parser.add_argument_group(
        "the task",
        "A CITY is a label, or else a number from 0. In --visit, put double quotes around a label "
        "with a comma.",
    ).add_argument
    add("--open", action="store_true", help="a path, with no way back")
    add("--start", metavar="CITY", help="begin here")
    add("--end", metavar="CITY", help="end here; implies --open")
    add(
        "--fixed-edge",
        nargs=2,
        action="append",
        metavar="CITY",
        help="use this edge; may be repeated",
    )
    add("--visit", metavar="A,B,C", help="only these cities, by the shortest ways between them")
    add("--revisit", action="store_true", help="let cities be passed again, on shortest ways")


def task_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those of the options of `add_task_options` that were given, under their names in Python."""
    given = {
        "start": arguments.start,
        "end": arguments.end,
        "fixed_edges": arguments.fixed_edge,
        "visit": arguments.visit,
        "closed": False if arguments.open else None,
        "revisit": True if arguments.revisit else None,
    }
    return {name: value for name, value in given.items() if value is not None}


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The values of the options that `add_reading_options` made."""
    return {name: getattr(arguments, name) for name in READING_OPTIONS}


def refuse_flags(arguments: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    """Raise `InputError` if the user gave any of these options, which would have no effect."""
    values = {name: getattr(arguments, name) for name in names}
    given = [name for name, value in values.items() if value is not None and value is not False]
    if given:
        flags = (_SPELLINGS.get(name, "--" + name.replace("_", "-")) for name in given)
        raise InputError(f"{reason} Drop {' and '.join(flags)}.")


def note(message: object) -> None:
    """Tell the user something that is not a result."""
    show(message, sys.stderr)


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Let SIGTERM clean up as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Spare the garbage collector its walks over the objects of newly imported modules."""
    before = gc.get_threshold()
    gc.set_threshold(1_000_000)
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.freeze()  # with the next line, this makes every object old without a walk
        gc.unfreeze()
        gc.set_threshold(*before)


def run_command(
    parser: argparse.ArgumentParser,
    action: Callable[[argparse.Namespace], None],
    argv: Sequence[str] | None,
) -> int:
    """Run a command; return 0 when done, 2 for bad input and 1 for anything else."""
    arguments = parser.parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):
        # Windows would write a file or a pipe in its local code page, which lacks most letters.
        local = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
        sys.stdout.reconfigure(encoding="utf-8" if local else None, errors="backslashreplace")
    try:
        with warnings.catch_warnings(), _termination_as_interrupt(), _seldom_collecting():
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            action(arguments)
        if hasattr(sys.stdout, "flush"):
            sys.stdout.flush()
        return 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        note("interrupted")
    except MemoryError:
        note("error: Out of memory. Use a smaller instance or a sparser method.")
    except (InputError, SolverError, OSError) as error:
        note(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1
    return 1
