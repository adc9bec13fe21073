"""The hardware and the versions that a measurement was made with."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import sparsify_plugin


@cache
def machine() -> str:
    """The processor, the number of cores and the system."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(
            r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8")
        )[0]
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"


@cache
def versions() -> str:
    """Of this package, Python, and the libraries that affect speed."""
    found = [f"plugin {sparsify_plugin.__version__}", f"Python {platform.python_version()}"]
    for package in ("numpy", "numba", "scipy", "elkai", "pyconcorde", "ml4co-kit", "ortools"):
        with suppress(PackageNotFoundError):
            found.append(f"{package} {version(package)}")
    return ", ".join(found)
