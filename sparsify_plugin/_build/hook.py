"""The step of `pip install` and `pip wheel` that builds the kernels.

Hatchling loads this file by its path, so it imports nothing of the package.
"""

import os
import runpy
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

FOLDER = "sparsify_plugin/_machine_code"
PLATFORM = "linux-x86_64"
TAG = "cp310-abi3-linux_x86_64"  # the libraries use only Python's stable ABI


class KernelsHook(BuildHookInterface):
    """Adds the kernels' libraries to a wheel. An editable install finds them in the checkout."""

    def dependencies(self) -> list[str]:
        """A linker from the package index, where the system has none."""
        linker = runpy.run_path(str(Path(self.root, "sparsify_plugin/_build/linker.py")))
        needed = sysconfig.get_platform() == PLATFORM and linker["system_linker"]() is None
        return ["ziglang>=0.14,<0.18"] if needed else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """A failed build still installs: the kernels without code then run through numba."""
        if sysconfig.get_platform() != PLATFORM:
            return
        folder = Path(self.root, FOLDER)
        paths = os.pathsep.join(filter(None, [self.root, os.environ.get("PYTHONPATH")]))
        ran = subprocess.run(
            [sys.executable, "-m", "sparsify_plugin._build", str(folder)],
            cwd=self.root,
            env=os.environ | {"PYTHONPATH": paths},
            stdout=subprocess.PIPE,
            text=True,
            check=False,
        )
        if ran.returncode:
            self.app.display_warning("Not all kernels were built; numba will run the others.")
        libraries = [name for name in ran.stdout.splitlines() if (folder / name).is_file()]
        if libraries and version != "editable":
            build_data["pure_python"] = False
            build_data["tag"] = TAG
            for name in libraries:
                build_data["force_include"][str(folder / name)] = f"{FOLDER}/{name}"
