"""Keep compiled kernels between runs. A cache that is full or damaged costs only the time to compile.

Numba's own cache numbers its files through a shared index, so two kinds of CPU that compile at the same
time can end up with each other's code. It also trusts whatever it reads. Here each compiled function has
one file, which is named after everything that the code depends on and begins with its own checksum.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from bsslrp.atomic import replacing
from bsslrp.errors import BsslrpError

_SOURCES = Path(__file__).resolve().parents[1]
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def keep_on_disk(dispatcher: Any) -> None:
    """Give a Numba dispatcher this cache. Its function's module and qualified name must identify its code."""
    function = dispatcher.py_func
    dispatcher._cache = _KernelCache(f"{function.__module__}.{function.__qualname__}")


class _KernelCache(NullCache):  # type: ignore[misc]
    """The two methods through which a dispatcher asks for compiled code and hands it in."""

    def __init__(self, name: str) -> None:
        self._name = name

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        try:
            content = path.read_bytes() if path else b""
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != hashlib.sha256(payload).digest():
            return None
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._path(signature, compiled.codegen)
        # Code that holds addresses of this process would crash another one.
        if path is None or compiled.library.has_dynamic_globals:
            return
        payload = dumps(compiled._reduce())
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as draft:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
        except (OSError, BsslrpError):
            _warn_once(path.parent)

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        # The magic tuple holds the platform, the CPU's model and its instruction sets.
        key = (self._name, str(signature), codegen.magic_tuple(), numba.__version__, sys.version)
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return None if folder is None else folder / f"{digest}.kernel"


@cache
def _warn_once(folder: Path) -> None:
    with suppress(OSError):
        print(
            f"Warning: the compiled search cannot be saved in {folder}, so the next run compiles it again. "
            "Free some space there, or name another folder in NUMBA_CACHE_DIR",
            file=sys.stderr,
        )


@cache
def cache_folder() -> Path | None:
    """A writable folder named after all the search's sources, so that an edit never runs stale code."""
    digest = hashlib.sha256()
    for source in sorted(_SOURCES.rglob("*.py")):
        digest.update(source.read_bytes())
    for base in _cache_bases():
        folder = base / f"kernels-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_bases() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield _SOURCES / "__pycache__"
    if home := os.environ.get("XDG_CACHE_HOME"):
        yield Path(home) / "bsslrp"
    elif home := os.environ.get("HOME") or os.environ.get("USERPROFILE"):
        yield Path(home) / ".cache" / "bsslrp"
    if private := _private_temporary_folder():
        yield private


def _private_temporary_folder() -> Path | None:
    """The cache holds code, so a folder that someone else could fill is no place for it."""
    try:
        folder = Path(tempfile.gettempdir()) / f"bsslrp-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except (OSError, AttributeError):
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o022 else None
