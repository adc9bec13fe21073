"""From a kernel's source to LLVM's code, which is the same for every system and processor.

Importing this module leaves numba unable to run anything, so only a build's own process may.
"""

import gc
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen

from .._runtime.jit import OPTIONS, Routines, numba_type
from .._runtime.kernels import Kernel
from .entry import entry_module
from .support import ALLOCATOR

_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_routines = Routines(_nrt=False, **_NO_WRAPPERS)

# In these steps, numba optimises each routine for this machine and loads its machine code.
for _owner, _step in (
    (JITCodeLibrary, "_optimize_final_module"),
    (JITCodeLibrary, "_finalize_specific"),
    (JITCPUCodegen, "_add_module"),
    (JITCPUCodegen, "set_env"),
):
    setattr(_owner, _step, lambda *_: None)

gc.set_threshold(200_000)  # numba makes millions of objects, and keeps most


def neutral_code(kernel: Kernel) -> bytes:
    """The bitcode of a kernel, its routines and its entry. Only its symbol is public."""
    types = tuple(numba_type(field) for field in kernel.signature.fields.values())
    compiler = numba.njit([types], **OPTIONS, **_NO_WRAPPERS)
    dispatcher = compiler(_routines.with_compiled_routines(kernel.function))
    module = llvm.parse_assembly(dispatcher.inspect_llvm(types))
    module.link_in(llvm.parse_assembly(str(entry_module(kernel, dispatcher.overloads[types]))))
    module.link_in(llvm.parse_assembly(ALLOCATOR))
    for each in [*module.functions, *module.global_variables]:
        if not each.is_declaration and each.name != kernel.symbol:
            each.linkage = "internal"
    module.verify()
    return bytes(module.as_bitcode())
