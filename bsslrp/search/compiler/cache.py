"""Where compiled kernels are kept between runs."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_SOURCES = Path(__file__).resolve().parents[1]


@cache
def cache_folder() -> Path | None:
    """A writable folder named after all the search's sources, since Numba only watches one file."""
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
