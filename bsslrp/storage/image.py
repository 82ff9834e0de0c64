"""A file that is put together in memory, and replaced on disk without writing its large arrays again."""

import io
import os
import signal
import sys
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from bsslrp.atomic import replacing

Piece = tuple[int, bytes | memoryview]  # a place in the file, and what stands there


class Image(io.RawIOBase):
    """A file in memory that holds only what was written to it, so that a gap for a matrix takes no room.

    `fixed` is what belongs in the gaps. It is the same in all images of one run.
    """

    def __init__(self) -> None:
        self.pieces: list[Piece] = []  # where they overlap, the later one counts
        self.fixed: list[Piece] = []
        self.size = 0
        self._place = 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._place = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._place, os.SEEK_END: self.size}[whence]
        return self._place

    def truncate(self, size: int | None = None) -> int:
        self.size = self._place if size is None else size
        return self.size

    def write(self, buffer: Any) -> int:
        data = bytes(buffer)
        self.pieces.append((self._place, data))
        self._place += len(data)
        self.size = max(self.size, self._place)
        return len(data)

    def readinto(self, buffer: Any) -> int:
        target, start = memoryview(buffer).cast("B"), self._place
        target[:] = bytes(len(target))
        for place, data in self.pieces:
            first, last = max(start, place), min(start + len(target), place + len(data))
            if first < last:
                target[first - start : last - start] = data[first - place : last - place]
        self._place += len(target)
        return len(target)


class ImageWriter:
    """Replaces one file with image after image, always by rename.

    The matrices of 5,000 sites take 400 MB. So the file that a save replaces is kept under a hidden name as
    the spare, and the next save changes only its small parts before it is renamed back.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._spare: Path | None = None
        self._layout: list[tuple[int, int]] | None = None  # of the fixed pieces in the file at `path`
        self._sees_readers = False

    def write(self, image: Image) -> None:
        """Replace the file. After a failure the earlier one is still there."""
        layout = [(place, len(data)) for place, data in image.fixed]
        if layout != self._layout:
            self.close()
        with replacing(self._path) as draft:
            is_reused = self._take_spare(draft)
            with draft.open("r+b" if is_reused else "w+b") as file:
                if not is_reused:
                    self._sees_readers = bool(layout) and _is_only_user(file)
                    _write_pieces(file, image.fixed)
                _write_pieces(file, image.pieces)
                file.truncate(image.size)
            if layout and layout == self._layout:
                self._keep_spare()
        self._layout = layout

    def close(self) -> None:
        """Remove the spare."""
        if self._spare is not None:
            with suppress(OSError):
                self._spare.unlink()
            self._spare = None

    def _keep_spare(self) -> None:
        # It is named as a draft, so that the next run in this folder removes what a kill has left.
        spare = self._path.with_name(f".{self._path.name}.{uuid.uuid4().hex[:12]}.tmp")
        with suppress(OSError):  # without hard links, every save writes the whole file
            spare.hardlink_to(self._path)
            self._spare = spare

    def _take_spare(self, draft: Path) -> bool:
        """Make the spare the draft, unless somebody has linked to it or is still reading it."""
        is_free = False
        if self._spare is not None:
            with suppress(OSError), self._spare.open("r+b") as file:
                if os.fstat(file.fileno()).st_nlink == 1 and (not self._sees_readers or _is_only_user(file)):
                    self._spare.replace(draft)
                    is_free = True
        self.close()
        return is_free


def _write_pieces(file: IO[bytes], pieces: Iterable[Piece]) -> None:
    for place, data in pieces:
        file.seek(place)
        file.write(data)


def _is_only_user(file: IO[bytes]) -> bool:
    """Linux grants a lease only on a file that nobody else has open. False where the system cannot tell."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # the usual signal for a broken lease would kill
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_WRLCK)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError:
        return False
    return True
