"""Text as a file name, for a library that reads only files.

Through a pipe, the library parses on a second core while the text is still being made, and even
a killed process leaves no file behind.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.machinery import BuiltinImporter
from importlib.util import module_from_spec
from typing import Any

from vplan.errors import OutOfRamError


@cache
def _threads() -> Any:
    """A copy of `_thread` that gevent has not patched. A greenlet cannot run while C code reads."""
    spec = BuiltinImporter.find_spec("_thread")
    assert spec is not None
    BuiltinImporter.exec_module(module := module_from_spec(spec))
    return module


@contextmanager
def as_file(parts: Iterable[str]) -> Iterator[str]:
    """A path from which the text can be read once. An error in making the text is raised here."""
    failures: list[BaseException] = []
    source, sink = os.pipe()

    def write() -> None:
        with writer:
            try:
                for part in parts:
                    if not wanted:
                        break
                    writer.write(part.encode())
            except BaseException as error:
                failures.append(error)

    with open(source, "rb") as reader:
        writer, wanted = open(sink, "wb", buffering=2**16), True  # noqa: SIM115 (`write` closes it)
        try:
            _threads().start_new_thread(write, ())
        except RuntimeError:
            writer.close()
            raise OutOfRamError("the system has no room for another thread") from None
        try:
            yield f"/dev/fd/{source}"
        finally:
            # A reader that failed may keep the pipe open, so only emptying it frees the writer.
            wanted = False
            while reader.read(2**16):
                pass
            if failures:
                raise failures[0]
