"""Compiling the kernels to shared libraries, when the package is built or a checkout is edited.

numba turns a kernel into LLVM's code, once for all systems (`front_end`). That gets an entry which
Python can call (`entry`), and stand-ins for the little that it needs of numba's runtime
(`support`). LLVM optimises it for a processor and writes an object file (`back_end`), and a linker
makes a library of such files (`linker`). `libraries` runs these steps. No C compiler takes part.

This folder uses numba's internals, so the build requirements bound numba's version.
"""
