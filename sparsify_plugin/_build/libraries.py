"""The steps from kernels to libraries. What a step makes is cached, under the kernel's symbol."""

import multiprocessing
import tempfile
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path

from .._runtime.kernels import Kernel, declared, package_kernels
from .._runtime.machine_code import ALL_KERNELS
from .._runtime.processors import default_threads
from .._runtime.systems import Level, System, best_level
from .linker import link

MOST_PROCESSES = 4  # each compiles the common routines again, and takes 400 MB
NEIGHBOURS = 6  # so many kernels in a row go to one process, as they share routines


def build_package(system: System, cache: Path, folder: Path) -> list[str]:
    """Write a library of all kernels for each level into `folder`. Return the errors."""
    kernels = package_kernels()
    errors = _for_each([each.name for each in kernels], partial(_compile, system, cache))
    if errors:
        return errors
    for level in system.levels:
        own = [each for each in kernels if each.wide or not level.wide_only]
        objects = [_object_file(each, system, level, cache) for each in own]
        with _staged(folder / system.library_name(ALL_KERNELS, level)) as library:
            link(objects, system.name, library)
    return []


def build_kernels(system: System, cache: Path, names: Sequence[str]) -> list[str]:
    """Give each kernel a library of its own, for this processor. Return the errors."""
    return _for_each(names, partial(_link_alone, system, cache))


def _for_each(names: Sequence[str], step: Callable[[Kernel], None]) -> list[str]:
    task = partial(_error_of, step)
    processes = min(default_threads(), MOST_PROCESSES, len(names) // NEIGHBOURS)
    if processes < 2:
        return list(filter(None, map(task, names)))
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as pool:
        return list(filter(None, pool.map(task, names, chunksize=NEIGHBOURS)))


def _error_of(step: Callable[[Kernel], None], name: str) -> str | None:
    try:
        import_module(name.rpartition(".")[0])
        step(declared[name])
    except Exception:
        return f"Could not build {name}:\n{traceback.format_exc(limit=-1)}"
    return None


def _compile(system: System, cache: Path, kernel: Kernel) -> None:
    for level in system.levels:
        if kernel.wide or not level.wide_only:
            _object_file(kernel, system, level, cache)


def _link_alone(system: System, cache: Path, kernel: Kernel) -> None:
    level = best_level(system, kernel.wide)
    code = _object_file(kernel, system, level, cache)
    with _staged(cache / system.library_name(kernel.symbol, level)) as library:
        link([code], system.name, library)


def _object_file(kernel: Kernel, system: System, level: Level, cache: Path) -> Path:
    path = cache / f"{kernel.symbol}-{system.name}-{level.name}.o"
    if not path.exists():
        from .back_end import object_code

        neutral = _neutral_file(kernel, cache).read_bytes()
        with _staged(path) as part:
            part.write_bytes(object_code(neutral, kernel.symbol, system, level))
    return path


def _neutral_file(kernel: Kernel, cache: Path) -> Path:
    # An older LLVM cannot read the bitcode of a newer one.
    path = cache / f"{kernel.symbol}-{import_module('llvmlite').__version__}.bc"
    if not path.exists():
        from .front_end import neutral_code

        with _staged(path) as part:
            part.write_bytes(neutral_code(kernel))
    return path


@contextmanager
def _staged(path: Path) -> Iterator[Path]:
    """A place to write `path` in, so that other processes see all of it or nothing."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        yield Path(scratch, path.name)
        Path(scratch, path.name).replace(path)
