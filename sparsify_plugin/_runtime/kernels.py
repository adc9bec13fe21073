"""Declaring the functions that are compiled, and choosing the code that runs them.

A kernel is called by Python, and a routine only by kernels and other routines. Both are written in
numba's subset of Python, but declaring them does not import numba. At its first call, a kernel
takes the first of these that it can get:

1. The machine code that was built from its present source, normally when the package was built.
2. In a checkout, machine code that is built now, because the source has been edited.
3. Whatever plain numba compiles for this machine.

All three check the arguments against the annotations, release the GIL, and give the same results.
Only an error inside a kernel looks different: built code can say less about it.
"""

import functools
import re
from collections.abc import Callable
from typing import Any, TypeVar, cast

from ..errors import SolverError
from . import machine_code
from .signatures import Signature
from .sources import INLINED, KERNEL, ROUTINE, digest, register

Function = TypeVar("Function", bound=Callable[..., Any])
Entry = Callable[[tuple[Any, ...]], Any]  # it takes a kernel's arguments as one tuple

declared: dict[str, "Kernel"] = {}  # the kernels of all imported modules, by their full names


class Kernel:
    """One kernel: its source, and the code that runs it."""

    def __init__(self, function: Callable[..., Any], wide: bool) -> None:
        self.function = function
        self.name = f"{function.__module__}.{function.__qualname__}"
        self.wide = wide  # whether it is built for AVX-512 as well
        self.entry: Entry | None = None

    @functools.cached_property
    def signature(self) -> Signature:
        """The types of its parameters."""
        return Signature(self.function)

    @functools.cached_property
    def symbol(self) -> str:
        """The name of its machine code, with a checksum of all that the code depends on."""
        return f"{self.function.__name__}_{digest(self.function, self.signature)}"

    def load(self) -> Entry:
        """Choose its code. There is no lock, which a fork could copy while it is held."""
        try:
            self.entry = machine_code.entry_of(self, list(declared.values()))
        except machine_code.UnavailableError as reason:
            self.entry = self._through_numba(str(reason))
        return self.entry

    def _through_numba(self, reason: str) -> Entry:
        try:
            from . import fallback
        except ImportError as error:
            raise SolverError(
                f"Built code cannot be used, since {reason}. numba can stand in for it, but does "
                f"not import ({error}). Install it with: pip install numba"
            ) from None
        return fallback.entry_of(self.function, self.signature, self.symbol, reason)


def _declare(function: Function, wide: bool) -> Function:
    register(function, KERNEL)
    own = Kernel(function, wide)
    declared[own.name] = own

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return (own.entry or own.load())(arguments)

    return cast(Function, call)


def kernel(function: Function) -> Function:
    """Declare a function that only Python calls, with positional arguments.

    Its annotations are its signature (see `arrays`). It may allocate arrays, but returns only
    numbers.
    """
    return _declare(function, wide=False)


def wide_kernel(function: Function) -> Function:
    """Declare a `kernel` that gains enough from AVX-512 to be built a second time, for that."""
    return _declare(function, wide=True)


def routine(function: Function) -> Function:
    """Declare a function that only kernels call, and that allocates nothing.

    In built code it skips reference counting, whose atomic operations would dominate an inner loop.
    The plain function is returned; `jit` swaps in a compiled one wherever a kernel calls it.
    """
    register(function, ROUTINE)
    return function


def inlined(function: Function) -> Function:
    """Declare a `routine` that is small enough to be pasted into each caller."""
    register(function, INLINED)
    return function


def load_built_kernels() -> None:
    """Load the kernels of all imported modules, as far as their machine code exists."""
    for each in list(declared.values()):
        if each.entry is None and machine_code.is_built(each):
            each.load()


def package_kernels() -> list[Kernel]:
    """Every kernel of the package. This imports the modules that declare any."""
    from importlib import import_module
    from pathlib import Path

    package = Path(machine_code.PACKAGE)
    for path in sorted(package.rglob("*.py")):
        if re.search(r"^@(wide_)?kernel\b", path.read_text(encoding="utf-8"), re.MULTILINE):
            import_module(".".join(path.relative_to(package.parent).with_suffix("").parts))
    prefix = package.name + "."
    return [each for name, each in declared.items() if name.startswith(prefix)]


def prepare_kernels() -> str:
    """Do now whatever compiling a later call would do, and say in a sentence how things stand."""
    kernels = package_kernels()
    for each in kernels:
        if each.entry is None:
            each.load()
    built = sum(machine_code.is_built(each) for each in kernels)
    if built == len(kernels):
        return f"All {built} kernels have machine code, so no call will compile."
    return f"numba has compiled {len(kernels) - built} kernels, and keeps them in its cache."


def compile_before_timing(time_limit: float | None) -> None:
    """Call this before a time limit starts to run, so that numba's compiling cannot use it up."""
    if time_limit is not None and machine_code.obstacle():
        _prepare_once()


_prepare_once = functools.cache(prepare_kernels)
