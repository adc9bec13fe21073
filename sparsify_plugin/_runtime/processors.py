"""What this machine offers: the instructions of its processor, and the threads worth running."""

import math
import os
import sys
from functools import cache
from typing import NamedTuple

import numpy as np


class Target(NamedTuple):
    """Processors that one build of a kernel runs on."""

    name: str
    llvm_cpu: str
    llvm_features: str
    needs: tuple[str, ...]  # in NumPy's names


# Some virtual machines offer AVX2 without these extensions, which not every NumPy reports.
_UNREPORTED = "-bmi,-bmi2,-lzcnt,-movbe"
_NO_GATHERS = "+prefer-no-gather,+prefer-no-scatter"  # on many processors, plain loads are faster
_AVX2_NEEDS = ("SSE3", "SSSE3", "SSE41", "SSE42", "POPCNT", "AVX", "AVX2", "FMA3", "F16C")
AVX2 = Target("avx2", "x86-64-v3", f"{_NO_GATHERS},{_UNREPORTED}", _AVX2_NEEDS)
AVX512 = Target(
    "avx512",
    "x86-64-v4",
    f"{_NO_GATHERS},+avx512vpopcntdq,-prefer-256-bit",
    (*_AVX2_NEEDS, "AVX512F", "AVX512CD", "AVX512VL", "AVX512BW", "AVX512DQ", "AVX512VPOPCNTDQ"),
)


def is_supported_system() -> bool:
    """Whether built code is tested here. It reads the structs of 64-bit CPython and NumPy 2."""
    return (
        sys.platform == "linux"
        and os.uname().machine == "x86_64"
        and sys.implementation.name == "cpython"
        and object.__basicsize__ == 16  # not so in 32-bit and free-threaded builds
        and np.__version__.startswith("2.")
    )


@cache
def runs_here(target: Target) -> bool:
    """Whether the processor and the system both support a target's instructions."""
    table = sys.modules.get("numpy._core._multiarray_umath")
    features = getattr(table, "__cpu_features__", {})
    return all(features.get(name) for name in target.needs)


def default_threads() -> int:
    """All cores that this process may use, unless `NUMBA_NUM_THREADS` says otherwise.

    joblib sets that variable in its workers.
    """
    asked = os.environ.get("NUMBA_NUM_THREADS", "").strip()
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return max(1, math.ceil(min(cores, cpu_quota())))


@cache
def cpu_quota(root: str = "/sys/fs/cgroup", membership: str = "/proc/self/cgroup") -> float:
    """The cores' worth of time that Linux's control groups allow, as in a container."""
    groups = {"/"}
    for line in _text(membership).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            while group.startswith("/") and group not in groups:  # a parent's quota binds too
                groups.add(group)
                group = os.path.dirname(group)
    return min(_quota_of(root, group) for group in groups)


def _quota_of(root: str, group: str) -> float:
    words = _text(f"{root}{group}/cpu.max").split()
    if not words:  # version 1 of control groups has two files
        words = [_text(f"{root}/cpu{group}/cpu.cfs_{name}_us") for name in ("quota", "period")]
    try:
        allowed, period = map(int, words)
    except ValueError:  # there is no such file, or it says "max"
        return math.inf
    return allowed / period if allowed > 0 else math.inf


def _text(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return file.read().decode(errors="replace")
    except OSError:
        return ""
