"""Making a shared library of object files, for any system, with the linkers of the package ziglang.

The build's hook loads this file by its path, so it imports nothing of the package.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

_ZIG = (sys.executable, "-m", "ziglang")

# On Windows, a library must say where each function that it calls comes from.
_WINDOWS_FUNCTIONS = {
    "python3": """
        PyBool_FromLong PyBytes_FromStringAndSize PyCFunction_NewEx PyErr_Clear PyErr_Occurred
        PyEval_RestoreThread PyEval_SaveThread PyFloat_AsDouble PyFloat_FromDouble
        PyLong_AsLongLong PyLong_FromLongLong PyLong_FromUnsignedLongLong PyObject_CallObject
        PyObject_IsTrue PyTuple_GetItem PyTuple_New PyTuple_SetItem PyTuple_Size PyType_IsSubtype
        Py_BuildValue Py_DecRef Py_IncRef""",
    "ucrtbase": """
        malloc calloc free memcmp memcpy memmove memset strlen
        acos asin atan atan2 cos sin tan exp exp2 log log2 log10 pow fmod
        ceil ceilf floor floorf rint rintf trunc truncf""",
    "ntdll": "__chkstk",
}


def needs_zig(system: str) -> bool:
    """Whether this machine lacks a linker of its own for the system."""
    native = sys.platform == "linux" and system == f"linux-{os.uname().machine}"
    return not (native and shutil.which("ld"))


def link(objects: list[Path], system: str, library: Path) -> None:
    """Write `library`, and perhaps other files beside it. The objects lie in one folder."""
    if system.startswith("windows"):
        imports = [_import_library(name, library.parent) for name in _WINDOWS_FUNCTIONS]
        command = [*_ZIG, "lld-link", "-dll", "-noentry", "-nodefaultlib", "-brepro", *imports]
        command += [f"-out:{library}"]
    elif system.startswith("darwin"):  # zig also signs it, which macOS demands on ARM
        target = "aarch64-macos.11.0" if system.endswith("arm64") else "x86_64-macos.11.0"
        command = [*_ZIG, "build-lib", "-dynamic", "-target", target, "-install_name", library.name]
        command += ["-fno-compiler-rt", "-fno-ubsan-rt", "-fstrip", "-fallow-shlib-undefined"]
        command += ["--cache-dir", str(library.parent), "--global-cache-dir", str(library.parent)]
        command += [f"-femit-bin={library}"]
    else:  # Python, and the C library that it has loaded, supply the symbols
        command = [*_ZIG, "ld.lld"] if needs_zig(system) else ["ld"]
        command += ["-shared", "-z", "noexecstack", "--discard-all", "-o", str(library)]
    # Whole paths would make the command too long for Windows.
    _run([*command, *(each.name for each in objects)], objects[0].parent)


def _import_library(name: str, folder: Path) -> str:
    lines = [f"LIBRARY {name}.dll", "EXPORTS", *_WINDOWS_FUNCTIONS[name].split()]
    (folder / f"{name}.def").write_text("\n".join(lines), encoding="ascii")
    _run([*_ZIG, "dlltool", "-m", "i386:x86-64", "-d", f"{name}.def", "-l", f"{name}.lib"], folder)
    return str(folder / f"{name}.lib")


def _run(command: list[str], folder: Path) -> None:
    ran = subprocess.run(command, cwd=folder, capture_output=True, errors="replace", check=False)
    if ran.returncode:
        raise OSError(f"The linker failed: {ran.stderr}")
