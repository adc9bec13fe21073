"""From a kernel's source to object code for a target."""

from typing import Any

import llvmlite.binding as llvm
import numba

from .._runtime.jit import OPTIONS, Routines, numba_type
from .._runtime.kernels import Kernel
from .._runtime.processors import Target
from .entry import EXPORTED, entry_module
from .support import ALLOCATOR

_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_routines = Routines(_nrt=False, **_NO_WRAPPERS)


def object_code(kernel: Kernel, target: Target) -> bytes:
    """Compile a kernel. numba must have been aimed at the same target before it was imported."""
    types = tuple(numba_type(field) for field in kernel.signature.fields.values())
    compiler = numba.njit([types], **OPTIONS, **_NO_WRAPPERS)
    dispatcher = compiler(_routines.with_compiled_routines(kernel.function))
    module = llvm.parse_assembly(dispatcher.inspect_llvm(types))
    module.link_in(llvm.parse_assembly(str(entry_module(kernel, dispatcher.overloads[types]))))
    module.link_in(llvm.parse_assembly(ALLOCATOR))
    machine = llvm.Target.from_default_triple().create_target_machine(
        cpu=target.llvm_cpu, features=target.llvm_features, opt=3, reloc="pic", codemodel="small"
    )
    _keep_only_what_is_reached(module, machine)
    module.verify()
    return bytes(machine.emit_object(module))


def _keep_only_what_is_reached(module: Any, machine: Any) -> None:
    """Make all but the entry private to the library, and drop what is then unused."""
    for each in [*module.functions, *module.global_variables]:
        if not each.is_declaration and each.name != EXPORTED:
            each.linkage = "internal"
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
