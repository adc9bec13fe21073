"""Compiling the kernels to shared libraries, when the package is built or a checkout is edited.

numba turns a kernel into LLVM's code (`compiler`). That gets an entry which Python can call
(`entry`), and stand-ins for the little that it needs of numba's runtime (`support`). LLVM writes
an object file, and a linker makes a library of it (`linker`). No C compiler takes part.

This folder uses numba's internals, so the build requirements bound numba's version.
"""
