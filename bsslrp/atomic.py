"""Write files by rename, so that a reader or a crash never meets half a file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bsslrp.errors import BsslrpError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft beside `path`; it replaces `path` once the block has ended without an error."""
    target = Path(path)
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target)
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
