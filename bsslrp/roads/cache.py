"""The folders in the user's cache. Everything in them can be made again."""

import hashlib
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

_ABANDONED_SECONDS = 7 * 24 * 3600


def cache_folder(name: str) -> Path:
    """The folder for `maps`, `tables` or `sources`, which may not exist yet."""
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    return Path(base).absolute() / "bsslrp" / "roads" / name


def digest(*parts: object) -> str:
    """A short name for whatever depends on just these values."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def remove_abandoned(folder: Path, pattern: str) -> None:
    """Remove the folders that an interrupted command left more than a week ago."""
    with suppress(OSError):
        for path in folder.glob(pattern):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(path, ignore_errors=True)
