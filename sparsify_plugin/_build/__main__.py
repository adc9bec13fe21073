"""`python -m sparsify_plugin._build FOLDER [KERNEL ...]` builds the libraries that FOLDER lacks.

Without names, it builds every kernel of the package. It prints the names of their libraries, and
exits with 1 if any of them failed.
"""

import ctypes
import fcntl
import multiprocessing
import os
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path

from .._runtime.kernels import Kernel, declared, package_kernels
from .._runtime.machine_code import SHIPPED, file_name
from .._runtime.processors import AVX2, AVX512, Target, default_threads, is_supported_system
from .linker import link, linker_command

MOST_PROCESSES = 4  # each compiles the common routines again, and takes 300 MB


def _aim_numba_at(target: Target) -> None:
    """Set numba's options, before it is imported. The user's own must not change the code."""
    for name in [name for name in os.environ if name.startswith("NUMBA_")]:
        del os.environ[name]
    os.environ["NUMBA_CPU_NAME"] = target.llvm_cpu
    os.environ["NUMBA_CPU_FEATURES"] = target.llvm_features
    os.environ["NUMBA_SLP_VECTORIZE"] = "1"
    os.environ["NUMBA_DISABLE_INTEL_SVML"] = "1"


def _build(folder: Path, target: Target, name: str) -> str | None:
    """Build one library, unless another process has just done so. Return its name, or None."""
    try:
        kernel = declared[name]
        library = folder / file_name(kernel, target)
        # The source file serves as a lock, so that two builds do not repeat each other's work.
        with open(kernel.function.__code__.co_filename, "rb") as source:
            fcntl.flock(source, fcntl.LOCK_EX)
            if not library.exists():
                _write_library(kernel, target, library)
    except Exception:
        print(f"Could not build {name}:\n{traceback.format_exc(limit=-1)}", file=sys.stderr)
        return None
    return library.name


def _write_library(kernel: Kernel, target: Target, library: Path) -> None:
    from .compiler import object_code

    code = object_code(kernel, target)
    with tempfile.TemporaryDirectory(dir=library.parent) as scratch:
        linked = link(code, Path(scratch))
        ctypes.PyDLL(str(linked))  # this runs nothing, but fails if a symbol is missing
        linked.replace(library)
    if library.parent == Path(SHIPPED):  # a cache folder may serve other checkouts too
        for other in set(library.parent.glob(f"{kernel.name}-{target.name}-*.so")) - {library}:
            other.unlink(missing_ok=True)


def _named_kernels(names: list[str]) -> list[Kernel]:
    for name in names:
        import_module(name.rpartition(".")[0])
    return [declared[name] for name in names]


def main(folder: Path, names: list[str]) -> int:
    """Build, and return the exit code."""
    if not is_supported_system() or linker_command() is None:
        print("Kernels are built on x86-64 Linux only, and need ld or ziglang.", file=sys.stderr)
        return 1
    kernels = _named_kernels(names) if names else package_kernels()
    folder.mkdir(parents=True, exist_ok=True)
    libraries: list[str | None] = []
    for target in (AVX2, AVX512):
        own = [each.name for each in kernels if target is AVX2 or each.wide]
        processes = max(1, min(default_threads(), MOST_PROCESSES, len(own) // 4))
        fork = multiprocessing.get_context("fork")
        with ProcessPoolExecutor(processes, fork, partial(_aim_numba_at, target)) as pool:
            libraries += pool.map(partial(_build, folder, target), own)
    print(*filter(None, libraries), sep="\n")
    return 0 if all(libraries) else 1


if __name__ == "__main__":
    raise SystemExit(main(Path(sys.argv[1]).absolute(), sys.argv[2:]))
