"""The systems and processors that kernels are built for, and which of them this machine is.

The build's hook loads this file by its path, so it imports nothing of the package.
"""

import os
import sys
from functools import cache
from typing import NamedTuple

import numpy as np


class Level(NamedTuple):
    """Processors that one build of a kernel runs on."""

    name: str
    llvm_cpu: str
    llvm_features: str = ""
    needs: tuple[str, ...] = ()  # in NumPy's names
    wide_only: bool = False  # only the kernels that were declared wide are built for it


class System(NamedTuple):
    """An operating system on one architecture. Each has a wheel."""

    name: str
    wheel_tag: str
    llvm_triple: str
    levels: tuple[Level, ...]  # the fastest first; the last one runs on every processor

    def library_name(self, contents: str, level: Level) -> str:
        """The name of a shared library for this system."""
        suffix = "dll" if self.name.startswith("windows") else "so"
        return f"{contents}-{self.name}-{level.name}.{suffix}"


# Some virtual machines offer AVX2 without these extensions, which not every NumPy reports.
_UNREPORTED = "-bmi,-bmi2,-lzcnt,-movbe"
_NO_GATHERS = "+prefer-no-gather,+prefer-no-scatter"  # on many processors, plain loads are faster
_AVX2_NEEDS = ("SSE3", "SSSE3", "SSE41", "SSE42", "POPCNT", "AVX", "AVX2", "FMA3", "F16C")
_X86_64 = (
    Level(
        "avx512",
        "x86-64-v4",
        f"{_NO_GATHERS},+avx512vpopcntdq,-prefer-256-bit",
        (
            *_AVX2_NEEDS,
            "AVX512F",
            "AVX512CD",
            "AVX512VL",
            "AVX512BW",
            "AVX512DQ",
            "AVX512VPOPCNTDQ",
        ),
        wide_only=True,
    ),
    Level("avx2", "x86-64-v3", f"{_NO_GATHERS},{_UNREPORTED}", _AVX2_NEEDS),
    Level("sse2", "x86-64"),
)
_ARM64 = (Level("neon", "generic", "+neon"),)
_APPLE = (Level("neon", "apple-m1"),)

SYSTEMS = {
    system.name: system
    for system in (
        System("linux-x86_64", "manylinux_2_17_x86_64", "x86_64-unknown-linux-gnu", _X86_64),
        System("linux-aarch64", "manylinux_2_17_aarch64", "aarch64-unknown-linux-gnu", _ARM64),
        System("windows-x86_64", "win_amd64", "x86_64-pc-windows-msvc", _X86_64),
        System("darwin-x86_64", "macosx_11_0_x86_64", "x86_64-apple-macosx11.0.0", _X86_64),
        System("darwin-arm64", "macosx_11_0_arm64", "arm64-apple-macosx11.0.0", _APPLE),
    )
}


@cache
def this_system() -> System | None:
    """None where no built code fits. That code reads the structs of 64-bit CPython and NumPy 2."""
    standard = object.__basicsize__ == 16  # not so in 32-bit and free-threaded builds
    if not (standard and sys.implementation.name == "cpython" and np.__version__.startswith("2.")):
        return None
    if sys.platform == "win32":
        return SYSTEMS["windows-x86_64"] if "AMD64" in sys.version else None
    return SYSTEMS.get(f"{sys.platform}-{os.uname().machine}")


@cache
def best_level(system: System, wide: bool) -> Level:
    """The fastest level of a kernel whose instructions this machine supports."""
    table = sys.modules.get("numpy._core._multiarray_umath")
    features = getattr(table, "__cpu_features__", {})
    levels = [level for level in system.levels if wide or not level.wide_only]
    return next(level for level in levels if all(map(features.get, level.needs)))
