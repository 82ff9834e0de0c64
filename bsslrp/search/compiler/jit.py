"""How functions become machine code.

A `kernel` stays an ordinary Python function, with NumPy's bounds checks, until an `entry` calls it. Its
annotations are its compiled signature. Compiled code neither allocates nor counts references: all of its
memory is in bundles.

Numba's own decorators would optimise each kernel again for every caller above it, which takes minutes for
a search made of short functions. Here a kernel is only translated, and each entry is optimised as a whole.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, type_callable

from bsslrp.search.compiler.bundle import numba_type
from bsslrp.search.compiler.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Let compiled code call `function`."""
    return _register(function, always_inline=False)


def inline(function: Function) -> Function:
    """A kernel so short and hot that a call would cost as much as its work."""
    return _register(function, always_inline=True)


def entry(function: Function) -> Function:
    """Compile `function` when Python first calls it, and keep the result on disk."""
    folder, previous = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        jit = numba.njit(cache=folder is not None, error_model="numpy", no_cfunc_wrapper=True)
        return cast(Function, jit(function))
    finally:
        numba.config.CACHE_DIR = previous


def _register(function: Function, always_inline: bool) -> Function:
    *parameters, result = map(numba_type, function.__annotations__.values())
    signature = result(*parameters)

    def resolve(*given: Any) -> Any:
        return signature if len(given) == len(parameters) else None

    def call(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        compiled = _translate(function, signature, always_inline)
        context.add_linking_libs(compiled.library.with_callees())
        return context.call_internal(builder, compiled.fndesc, signature, arguments)

    resolve.pysig = inspect.signature(function)  # type: ignore[attr-defined]
    type_callable(function)(lambda _: resolve)
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function


@cache
def _translate(function: Callable[..., Any], signature: Any, always_inline: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", always_inline
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Translation(target.codegen(), function.__qualname__)
    return compiler.compile_extra(
        typing, target, function, signature.args, signature.return_type, flags, {}, library
    )


class _Translation(JITCodeLibrary):  # type: ignore[misc]
    """One kernel's LLVM code, neither optimised nor linked to its callees."""

    def with_callees(self) -> list[Any]:
        return [self, *dict.fromkeys(self._linking_libraries)]

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True
