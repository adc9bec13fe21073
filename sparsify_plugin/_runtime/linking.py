"""Compiling a routine only as far as linking it into a kernel needs.

numba optimises each function and makes machine code of it, then does both again inside every
caller. Nothing but a kernel is ever run, so that work is left to the kernel alone.
"""

from typing import Any

from numba.core.compiler import Compiler


class LinkOnly(Compiler):
    """A pipeline for functions that Python never calls. It relies on numba's internals."""

    def compile_extra(self, func: Any) -> Any:
        library = self.state.library = self.state.targetctx.codegen().create_library(func.__name__)
        library.enable_object_caching()
        finish = library._finalize_final_module

        def finish_without_code() -> None:
            library._finalized = True
            library._get_module_for_linking()  # a copy, which it keeps
            for function in library._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"
            finish()

        library._optimize_final_module = lambda: None
        library._finalize_final_module = finish_without_code
        return super().compile_extra(func)
