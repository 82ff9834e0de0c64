"""What compiled code needs to share memory with other processes: atomic words, and calls into the C library.

The atomic steps are sequentially consistent. Python cannot run them.
"""

import ctypes
from typing import Any

from llvmlite import ir

from bsslrp.search.compiler.bundle import Ints
from bsslrp.search.compiler.jit import builtin

_WORD, _ORDER = ir.IntType(64), "seq_cst"


def address_of(function: Any) -> int:
    """Of a C function that `ctypes` has found. Code that named it would not load where it is absent."""
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def _load(builder: Any, words: Any, index: Any) -> Any:
    builder.fence("acquire")  # so that the plain reads before it cannot see later writes than it does
    return builder.load_atomic(builder.gep(words, [index]), _ORDER, 8)


def _store(builder: Any, words: Any, index: Any, value: Any) -> Any:
    return builder.atomic_rmw("xchg", builder.gep(words, [index]), value, _ORDER)


def _replace(builder: Any, words: Any, index: Any, old: Any, new: Any) -> Any:
    return builder.extract_value(builder.cmpxchg(builder.gep(words, [index]), old, new, _ORDER), 1)


def _call(builder: Any, function: Any, first: Any, second: Any) -> Any:
    kind = ir.FunctionType(ir.IntType(32), [_WORD, _WORD])
    return builder.sext(builder.call(builder.inttoptr(function, kind.as_pointer()), [first, second]), _WORD)


@builtin(_load)
def load(words: Ints, index: int) -> int:
    raise NotImplementedError


@builtin(_store)
def store(words: Ints, index: int, value: int) -> int:
    """Return the word's former value."""
    raise NotImplementedError


@builtin(_replace)
def replace(words: Ints, index: int, old: int, new: int) -> bool:
    """Compare and swap. Say whether the word was still `old`."""
    raise NotImplementedError


@builtin(_call)
def call(function: int, first: int, second: int) -> int:
    """Call the C function at an address. It takes up to two words, and returns an `int`."""
    raise NotImplementedError
