"""The one place that reads users' files, and the one that writes them."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from typing import BinaryIO, Literal, TextIO, cast

from vplan.errors import InputError, TooLargeError, did_you_mean

StrPath = str | os.PathLike[str]

MAX_FILE_BYTES = 256 * 2**20

_PACKERS = (
    (b"\x1f\x8b", "gzip"),
    (b"\xfd7zXZ", "lzma"),
    (tuple(b"BZh%d" % level for level in range(1, 10)), "bz2"),
)

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_outputs: ContextVar[list[str] | None] = ContextVar("outputs", default=None)


def read_text(path: StrPath, max_bytes: int | None = None) -> str:
    """The text of a file, perhaps compressed, with ``\\n`` line ends. ``-`` is standard input."""
    name = os.fspath(path)
    limit = max_bytes or MAX_FILE_BYTES
    text = _decode(_decompress(read_bytes(name, limit), limit, name), name)
    if "\0" in text:
        raise InputError("this is not a text file", name, text.count("\n", 0, text.find("\0")) + 1)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def system_name(path: StrPath) -> str:
    """A name that an ASCII locale cannot spell is taken to be in UTF-8 on the disk."""
    name = os.fspath(path)
    with suppress(UnicodeError):
        os.fsencode(name)
        return name
    return os.fsdecode(name.encode("utf-8", "replace"))


def read_bytes(name: str, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file as it is. One over the limit is refused unread."""
    for output in _outputs.get() or ():
        _check_apart(output, name)
    try:
        if name == "-":
            return _take(sys.stdin.buffer, limit, name) if sys.stdin else b""
        with open(system_name(name), "rb") as stream:
            _check_size(os.fstat(stream.fileno()).st_size, limit, name)
            return _take(stream, limit, name)
    except FileNotFoundError:
        raise InputError("no such file" + did_you_mean(name, _siblings(name)), name) from None
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", name) from None
    except ValueError:
        raise InputError("this system allows no file of that name", name) from None


def _siblings(name: str) -> list[str]:
    folder = os.path.dirname(name)
    try:
        return [os.path.join(folder, sibling) for sibling in os.listdir(folder or ".")]
    except OSError:
        return []


def _check_size(size: int, limit: int, name: str) -> None:
    if size > limit:
        raise TooLargeError(f"the file is larger than the limit of {limit >> 20} MiB", name)


def _take(stream: BinaryIO | io.BufferedIOBase, limit: int, name: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(2**22):
        chunks.append(chunk)
        size += len(chunk)
        _check_size(size, limit, name)
    return b"".join(chunks)


def _decompress(data: bytes, limit: int, name: str) -> bytes:
    module = next((module for mark, module in _PACKERS if data.startswith(mark)), None)
    if module is None:
        return data
    packer = import_module(module)
    try:
        with packer.open(io.BytesIO(data)) as stream:
            return _take(stream, limit, name)
    except (TooLargeError, MemoryError):
        raise
    except Exception as error:  # each packer has errors of its own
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


def check_writable(path: StrPath, *others: object) -> None:
    """Refuse an output before the work starts, so that neither a result nor an input is lost.

    `others` are the run's inputs and its other outputs. Those that are not paths are passed over.
    """
    name = system_name(path)
    if is_standard_output(name):
        return
    if "\0" in name:
        raise InputError("this system allows no file of that name", name)
    with _writing(name):
        if os.path.isdir(name) or not os.path.basename(name):
            raise InputError("cannot write it: it is a folder", name)
        if os.path.exists(name) and not os.access(name, os.W_OK):
            raise InputError("cannot write it: permission denied", name)
        if _is_device(name):
            return
        for other in others:
            if isinstance(other, str | os.PathLike):
                _check_apart(name, other)
        if (outputs := _outputs.get()) is not None:
            outputs.append(name)
        with suppress(FileNotFoundError):
            os.stat(name)  # a name that is too long, or a loop of links
        if not os.path.isdir(folder := os.path.dirname(os.path.realpath(name))):
            raise InputError(f"cannot write it: there is no folder {folder}", name)
        with open(draft := _draft_for(name), "x"):  # only trying tells for certain
            os.unlink(draft)


@contextmanager
def one_run() -> Iterator[None]:
    """Meanwhile no checked output may be read: not all inputs are named, as a family's domain."""
    token = _outputs.set([])
    try:
        yield
    finally:
        _outputs.reset(token)


def _check_apart(output: str, other: StrPath) -> None:
    if _same_file(output, system_name(other)):
        raise InputError(f"cannot write it: that would replace {os.fspath(other)}", output)


def _same_file(output: str, other: str) -> bool:
    """Under any spelling or link. Two names of a file that is yet to be made count as well."""
    try:
        return os.path.samestat(os.stat(output), os.fstat(0) if other == "-" else os.stat(other))
    except ValueError:
        return False
    except OSError:
        return other != "-" and os.path.realpath(output) == os.path.realpath(other)


def is_standard_output(name: object) -> bool:
    """Whether an output of this name is printed."""
    return name in ("-", "/dev/stdout")


def _is_device(name: str) -> bool:
    """A pipe or a device is written in place."""
    return os.path.exists(name) and not os.path.isfile(name)


def _draft_for(name: str) -> str:
    folder = os.path.dirname(os.path.realpath(name))
    return os.path.join(folder, f".vplan-{os.urandom(6).hex()}.tmp")


@contextmanager
def _writing(name: str) -> Iterator[None]:
    """A reader that has gone, as ``head`` does, is no error to report."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", name) from None


@contextmanager
def replacing(path: StrPath) -> Iterator[TextIO]:
    """Open `path` so that it ends up either whole or as it was. ``-`` is standard output."""
    check_writable(name := system_name(path))
    if is_standard_output(name):
        with _writing("standard output"), _standard_output() as stream:
            yield stream
    elif _is_device(name):
        with _writing(name), _open(name, "w") as stream:
            yield stream
    else:
        target, draft = os.path.realpath(name), _draft_for(name)
        try:
            with _writing(name):
                with _open(draft, "x") as stream:
                    yield stream
                if os.path.exists(target):
                    os.chmod(draft, os.stat(target).st_mode)
                os.replace(draft, target)
        finally:
            with suppress(OSError):
                os.unlink(draft)


def _open(name: str, mode: Literal["w", "x"]) -> TextIO:
    return open(name, mode, encoding="utf-8", errors="replace", newline="")


@contextmanager
def _standard_output() -> Iterator[TextIO]:
    """In UTF-8, as a file would be, whatever the locale."""
    stream = sys.stdout or io.StringIO()
    stream.flush()
    if binary := getattr(stream, "buffer", None):
        yield cast(TextIO, codecs.getwriter("utf-8")(binary, "replace"))
    else:
        yield stream
    stream.flush()


def write_text(path: StrPath, text: str) -> None:
    """Write a whole file, or leave the old one."""
    with replacing(path) as stream:
        stream.write(text)
