"""The one place that opens a user's file, limits its size and finds its encoding."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, BinaryIO

from bsslrp.errors import InputError
from bsslrp.formats.limits import MAX_LINE_LENGTH, MEGABYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
LEGACY_ENCODING = "cp1252"
# Western text has no long runs of accented letters, and none of UTF-8's two-byte accents.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|\xc3[\x80-\xbf]")


@contextmanager
def open_binary(path: Path, max_bytes: int) -> Iterator[BinaryIO]:
    """Open a regular file that is neither empty nor larger than `max_bytes`."""
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"{path}: this is not a file")
        if size > max_bytes:
            raise InputError(f"{path}: {size:,} bytes is above the limit of {max_bytes // MEGABYTE} MB")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error


def blocks(file: IO[bytes]) -> Iterator[bytes]:
    """The whole file, a megabyte at a time."""
    file.seek(0)
    return iter(partial(file.read, MEGABYTE), b"")


def encoding_of(path: Path, max_bytes: int) -> str:
    """The encoding that the file's mark names or its bytes show."""
    with open_binary(path, max_bytes) as file:
        head = file.read(400)
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return encoding
        if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\x89HDF")):
            raise InputError(
                f"{path}: this is a workbook, archive or run file, not the text that its name says"
            )
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) // 4:
            return "utf-16-be" if even > odd else "utf-16-le"
        try:
            for _ in codecs.iterdecode(blocks(file), "utf-8"):
                pass
        except UnicodeDecodeError:
            _refuse_other_code_page(path, file)
            return LEGACY_ENCODING
        return "utf-8"


def _refuse_other_code_page(path: Path, file: IO[bytes]) -> None:
    line = 1
    for block in blocks(file):
        if found := _NOT_WESTERN.search(block):
            line += block.count(b"\n", 0, found.start())
            raise InputError(
                f"{path}: line {line}: the encoding is not UTF-8 or Windows-1252; save the file as UTF-8"
            )
        line += block.count(b"\n")


@contextmanager
def _open_text(path: Path, max_bytes: int) -> Iterator[io.TextIOWrapper]:
    encoding = encoding_of(path, max_bytes)
    try:
        with open_binary(path, max_bytes) as file, io.TextIOWrapper(file, encoding) as text:
            yield text
    except UnicodeError as error:
        raise InputError(
            f"{path}: the text is cut off or in an unknown encoding; save it as UTF-8"
        ) from error


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text, with every kind of line ending as a newline."""
    with _open_text(path, max_bytes) as text:
        return text.read().rstrip("\x1a")  # the end-of-file mark of DOS


def read_lines(path: Path, max_bytes: int) -> Iterator[str]:
    """The file's lines, with their newlines, read only as far as they are asked for."""
    with _open_text(path, max_bytes) as text:
        for number, line in enumerate(iter(partial(text.readline, MAX_LINE_LENGTH + 1), ""), 1):
            if len(line) > MAX_LINE_LENGTH:
                raise InputError(
                    f"{path}: line {number}: longer than the limit of {MAX_LINE_LENGTH:,} characters"
                )
            if "\0" in line:
                raise InputError(f"{path}: line {number}: binary data where text was expected")
            yield line.rstrip("\x1a")


def filled_lines(path: Path, max_bytes: int) -> Iterator[tuple[str, str]]:
    """The place and the stripped text of each line that is neither blank nor a `#` comment."""
    for number, line in enumerate(read_lines(path, max_bytes), 1):
        if (text := line.strip()) and not text.startswith("#"):
            yield f"line {number}", text
