"""The one place that reads users' files, and the one that writes them."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from vplan.errors import InputError, TooLargeError, did_you_mean

StrPath = str | os.PathLike[str]

MAX_FILE_BYTES = 256 * 2**20

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: StrPath, max_bytes: int | None = None) -> str:
    """The text of a file, perhaps gzip or xz, with ``\\n`` line ends. ``-`` is standard input."""
    name = os.fspath(path)
    limit = max_bytes or MAX_FILE_BYTES
    try:
        if name == "-":
            data = _take(sys.stdin.buffer, limit, name)
        else:
            with open(name, "rb") as stream:
                data = _take(stream, limit, name)
    except FileNotFoundError:
        folder = Path(name).parent
        siblings = map(str, folder.iterdir()) if folder.is_dir() else ()
        raise InputError("no such file" + did_you_mean(name, siblings), name) from None
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", name) from None
    text = _decode(_decompress(data, limit, name), name)
    if "\0" in text:
        raise InputError("this is not a text file", name, text.count("\n", 0, text.find("\0")) + 1)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def _take(stream: BinaryIO | io.BufferedIOBase, limit: int, name: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(2**22):
        chunks.append(chunk)
        size += len(chunk)
        if size > limit:
            raise TooLargeError(f"the file is larger than the limit of {limit >> 20} MiB", name)
    return b"".join(chunks)


def _decompress(data: bytes, limit: int, name: str) -> bytes:
    if not data.startswith((b"\x1f\x8b", b"\xfd7zXZ")):
        return data
    import gzip
    import lzma
    import zlib

    packed = io.BytesIO(data)
    try:
        with gzip.open(packed) if data[0] == 0x1F else lzma.open(packed) as stream:
            return _take(stream, limit, name)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"the compressed file is damaged or cut short: {error}", name) from None


def _decode(data: bytes, name: str) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding) if encoding else data.decode("utf-8", "vplan-latin-1")
    except UnicodeDecodeError as error:
        raise InputError(f"this is not valid {encoding}: {error.reason}", name) from None


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, so that a Latin-1 comment does not garble the UTF-8 names around it."""
    assert isinstance(error, UnicodeDecodeError)
    return chr(error.object[error.start]), error.start + 1


codecs.register_error("vplan-latin-1", _as_latin_1)


def check_writable(path: StrPath) -> None:
    """Refuse an output path before the work starts, so that no result is lost to it."""
    target = Path(path)
    if target.is_dir():
        raise InputError("cannot write it: it is a folder", str(path))
    if not target.parent.is_dir():
        raise InputError(f"cannot write it: there is no folder {target.parent}", str(path))
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError("cannot write it: permission denied", str(path))


@contextmanager
def replacing(path: StrPath) -> Iterator[TextIO]:
    """Open `path` for writing so that it ends up either whole or as it was."""
    check_writable(path)
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device
            with open(path, "w", encoding="utf-8") as stream:
                yield stream
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            with open(draft, "w", encoding="utf-8", newline="") as stream:
                yield stream
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", str(path)) from None


def write_text(path: StrPath, text: str) -> None:
    """Write a whole file, or leave the old one."""
    with replacing(path) as stream:
        stream.write(text)
