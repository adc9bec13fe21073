"""The step of `pip install`, `pip wheel` and `make wheels` that builds the kernels.

Hatchling loads this file by its path, so it imports nothing of the package.
"""

import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

FOLDER = "sparsify_plugin/_machine_code"
SETTING = "TSP_SPARSIFY_SYSTEM"  # the system to build a wheel for, if not this one


class KernelsHook(BuildHookInterface):
    """Adds the kernels' libraries to a wheel. An editable install finds them in the checkout."""

    def dependencies(self) -> list[str]:
        """A linker from the package index, where this machine has none that fits."""
        system = self._system()
        needed = system and self._loaded("_build/linker.py")["needs_zig"](system.name)
        return ["ziglang>=0.17,<0.18"] if needed else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Where no built code fits, the wheel is pure Python and numba runs the kernels."""
        if (system := self._system()) is None:
            return
        if version == "editable":
            self._build(system.name, Path(self.root, FOLDER))
            return
        self._scratch = tempfile.TemporaryDirectory()  # it lasts until the wheel is written
        self._build(system.name, Path(self._scratch.name))
        build_data["pure_python"] = False
        build_data["tag"] = f"cp310-abi3-{system.wheel_tag}"  # only the stable ABI is used
        build_data["force_include"][self._scratch.name] = FOLDER

    def _build(self, system: str, folder: Path) -> None:
        paths = os.pathsep.join(filter(None, [self.root, os.environ.get("PYTHONPATH")]))
        command = [sys.executable, "-m", "sparsify_plugin._build", "package", system, str(folder)]
        subprocess.run(command, cwd=self.root, env=os.environ | {"PYTHONPATH": paths}, check=True)

    def _system(self) -> Any:
        systems = self._loaded("_runtime/systems.py")
        name = os.environ.get(SETTING)
        if name and name not in systems["SYSTEMS"]:
            raise ValueError(f"{SETTING} is {name!r}. Choose from {', '.join(systems['SYSTEMS'])}.")
        return systems["SYSTEMS"][name] if name else systems["this_system"]()

    def _loaded(self, path: str) -> dict[str, Any]:
        return runpy.run_path(str(Path(self.root, "sparsify_plugin", path)))
