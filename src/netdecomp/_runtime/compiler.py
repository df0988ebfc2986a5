"""Numba's compiler, less the work that the package's kernels do not need.

Numba optimises every function and makes machine code of it. It then links the function into
each caller and does both again, so code that lies four calls deep is compiled five times.
Here a subkernel is only simplified and linked. The kernel that Python calls is optimised once,
as a whole.

This needs Numba's private names. Where they have changed, Numba's own compiler takes over.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any

from llvmlite import binding
from numba import _dynfunc
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult, compile_result


class _LeanLibrary(JITCodeLibrary):  # type: ignore[misc]
    """The LLVM module of a kernel that counts no references, and so needs no pass to prune them."""

    def _optimize_functions(self, module: Any) -> None:
        if module.name == "wrapper":  # it only unpacks Python's arguments; one pass is enough
            module.data_layout = self._codegen._data_layout
        else:
            super()._optimize_functions(module)

    def _optimize_final_module(self) -> None:
        passes = self._codegen._module_pass_manager()
        # Since Numba 0.62 the pass manager comes with a builder, which it needs in order to run.
        manager, *builder = passes if isinstance(passes, tuple) else (passes,)
        manager.run(self._final_module, *builder)


class _LinkedLibrary(JITCodeLibrary):  # type: ignore[misc]
    """The LLVM module of a subkernel, which gets no machine code of its own."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class KernelCompiler(Compiler):  # type: ignore[misc]
    """The ``pipeline_class`` of kernels and subkernels."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._plain = partial(Compiler, *arguments, **keywords)

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        try:
            if self.state.flags.no_cpython_wrapper:
                return self._subkernel(function)
            return self._kernel(function)
        except (AttributeError, TypeError):
            return self._plain().compile_extra(function)

    def _kernel(self, function: Callable[..., Any]) -> Any:
        state = self.state
        if not state.flags.nrt:
            state.library = _LeanLibrary(state.targetctx.codegen(), function.__qualname__)
            state.library.enable_object_caching()
        result = super().compile_extra(function)
        # The Python objects that subkernels refer to, as in a call of print.
        for environment in result._find_referenced_environments():
            result.library.codegen.set_env(environment.env_name, environment)
        return result

    def _subkernel(self, function: Callable[..., Any]) -> Any:
        state = self.state
        state.library = _LinkedLibrary(state.targetctx.codegen(), function.__qualname__)
        state.flags = state.flags.copy()
        state.flags.no_compile = True
        result = _with_entry_point(super().compile_extra(function))
        state.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


def _with_entry_point(result: Any) -> Any:
    """Numba finds a callee by its entry point, so a subkernel needs one. It is never called."""
    module, name = result.fndesc.lookup_module(), result.fndesc.qualname
    entry = _dynfunc.make_function(module, name, "", 0, result.environment, (result.library,))
    return result._replace(entry_point=entry)


def pack(result: Any) -> tuple[Any, ...]:
    """What the cache keeps: a kernel's machine code, or a subkernel's LLVM bitcode."""
    if not isinstance(result.library, _LinkedLibrary):
        return "machine code", *result._reduce()
    description = copy(result.fndesc)
    description.typemap = description.calltypes = None
    bitcode, environments = (
        result.library._final_module.as_bitcode(),
        result._find_referenced_environments(),
    )
    return "bitcode", bitcode, description, result.signature, result.environment, environments


def unpack(context: Any, form: str, *parts: Any) -> Any:
    """The reverse of `pack`."""
    if form == "machine code":
        return CompileResult._rebuild(context, *parts)
    bitcode, description, signature, environment, environments = parts
    library = _LinkedLibrary(context.codegen(), description.qualname)
    library._final_module, library._finalized = binding.parse_bitcode(bitcode), True
    result = compile_result(
        target_context=context,
        typing_context=context.typing_context,
        library=library,
        fndesc=description,
        signature=signature,
        environment=environment,
        referenced_envs=environments,
        objectmode=False,
        lifted=(),
        reload_init=[],
    )
    return _with_entry_point(result)
