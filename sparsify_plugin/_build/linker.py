"""Making a shared library of one object file. It imports nothing but the standard library."""

import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path


def system_linker() -> str | None:
    """The linker of this system, if it has one."""
    return shutil.which("ld") or shutil.which("ld.lld")


def linker_command() -> list[str] | None:
    """The system's linker, or else the copy of LLVM's that the package ziglang holds."""
    if found := system_linker():
        return [found]
    return [sys.executable, "-m", "ziglang", "ld.lld"] if find_spec("ziglang") else None


def link(code: bytes, folder: Path) -> Path:
    """Link object code in `folder`. Python and the C library supply its symbols when it loads."""
    source, library = folder / "kernel.o", folder / "kernel.so"
    source.write_bytes(code)
    options = ["-shared", "-z", "noexecstack", "--discard-all", "-o", str(library), str(source)]
    ran = subprocess.run(
        [*(linker_command() or ["ld"]), *options], capture_output=True, text=True, check=False
    )
    if ran.returncode:
        raise OSError(f"The linker failed: {ran.stderr}")
    return library
