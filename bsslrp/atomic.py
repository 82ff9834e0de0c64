"""Write files by rename, so that a reader or a crash never meets half a file."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bsslrp.errors import BsslrpError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft beside `path`; it replaces `path` once the block has ended without an error."""
    target = Path(path)
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:12]}.tmp")  # process ids repeat across hosts
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target)
        _sync_folder(target.parent)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise BsslrpError(f"{target}: cannot be written: {cause}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Replace `path` with `text`, in UTF-8 and with its line endings as given."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def _sync_folder(folder: Path) -> None:
    """Make a rename survive a power cut. Windows and some network file systems cannot sync a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
