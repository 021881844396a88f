"""Compiles a kernel's parts only as far as tidy LLVM code, which shortens a first run.

Numba would optimize each part and make machine code of it, and then do both again in every caller. Only the
kernel's code is ever run.
"""

from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core import codegen, compiler
from numba.core.types.misc import unliteral


class _ForLinking(codegen.JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout  # noqa: SLF001 (numba has no other way in)

    def _optimize_final_module(self) -> None:
        """Only tidy it, so that each caller has less to go through."""
        machine = self._codegen._tm  # noqa: SLF001 (numba has no other way in)
        builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(0))
        passes = llvm.create_new_module_pass_manager()
        passes.add_always_inliner_pass()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, builder)

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._shared_module = self._get_module_for_linking().clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # So it gets no machine code.
        super()._finalize_final_module()


class _PartCompiler(compiler.Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


def compiled_as_part(function: Any, **options: Any) -> Any:
    """Like `numba.njit`, for a function that Python never calls."""
    part = numba.njit(no_cpython_wrapper=True, pipeline_class=_PartCompiler, **options)(function)
    if hasattr(part, "py_func"):  # With NUMBA_DISABLE_JIT it is plain Python.
        # Numba would compile it again for each constant that it is given.
        typed = part.get_call_template
        part.get_call_template = lambda given, named: typed(tuple(map(unliteral, given)), named)
    return part
