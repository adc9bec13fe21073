"""How many threads are worth running on this machine."""

import math
import os
from functools import cache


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
