"""The build's own process.

python -m sparsify_plugin._build package SYSTEM FOLDER     the libraries of a wheel
python -m sparsify_plugin._build kernels CACHE NAME ...    one library each, for this machine
"""

import os
import sys
from pathlib import Path

from .._runtime.machine_code import cache_folder
from .._runtime.systems import SYSTEMS, this_system
from .libraries import build_kernels, build_package


def _reset_numba() -> None:
    """Neither the user's settings nor this processor may change the code."""
    for name in list(os.environ):
        if name.startswith("NUMBA_") and name != "NUMBA_NUM_THREADS":
            del os.environ[name]
    os.environ["NUMBA_CPU_NAME"] = "generic"
    os.environ["NUMBA_DISABLE_INTEL_SVML"] = "1"


def main(job: str, first: str, *rest: str) -> list[str]:
    """Build, and return the errors."""
    cache = Path(cache_folder())
    _reset_numba()
    if job == "package":
        return build_package(SYSTEMS[first], cache, Path(*rest).absolute())
    system = this_system()
    assert system is not None
    return build_kernels(system, Path(first), rest)


if __name__ == "__main__":
    sys.exit("\n".join(main(*sys.argv[1:])) or None)
