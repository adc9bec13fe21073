"""From LLVM's code to an object file for one system and processor level."""

import llvmlite.binding as llvm

from .._runtime.systems import Level, System

llvm.initialize_all_targets()
llvm.initialize_all_asmprinters()

# On Windows, code with floating-point numbers names this variable of the C compiler's runtime.
_FLOAT_MARK = """
$_fltused = comdat any
@_fltused = weak_odr global i32 0, comdat
"""


def object_code(neutral: bytes, symbol: str, system: System, level: Level) -> bytes:
    """Optimise and compile what `front_end` has made."""
    machine = llvm.Target.from_triple(system.llvm_triple).create_target_machine(
        cpu=level.llvm_cpu, features=level.llvm_features, opt=3, reloc="pic", codemodel="small"
    )
    module = llvm.parse_bitcode(neutral)
    if system.name.startswith("windows"):
        module.link_in(llvm.parse_assembly(_FLOAT_MARK))
        module.get_function(symbol).storage_class = "dllexport"
    module.triple = system.llvm_triple
    module.data_layout = str(machine.target_data)

    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = tuning.slp_vectorization = True
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))
