"""Time and RAM limits, and Ctrl-C.

A SAT solver holds the interpreter until it is done, so the work runs in a forked child that
the caller watches and can kill. The child writes no files; it sends its result down a pipe.
"""

import fcntl
import gc
import math
import os
import pickle
import re
import select
import signal
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from vplan.errors import OptionError, OutOfRamError, OutOfTimeError, VplanError

T = TypeVar("T")
Send = Callable[[Any], None]

_POLL_MILLISECONDS = 20
_QUANTITY = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]*)\s*")
_SECONDS = {"": 1, "ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_BYTES = {"": 2**20, "b": 1} | {
    prefix + ending: 1024**power
    for power, prefix in enumerate("kmgt", 1)
    for ending in ("", "b", "ib")
}


def _quantity(value: float | str, units: dict[str, Any], what: str, examples: str) -> float:
    amount = math.nan
    if not isinstance(value, str):
        amount = value * units[""]
    elif (match := _QUANTITY.fullmatch(value.lower())) and match[2] in units:
        amount = float(match[1]) * units[match[2]]
    if not 0 < amount < math.inf:
        raise OptionError(f"{value!r} is not a {what} limit; write it like {examples}")
    return amount


@dataclass(frozen=True)
class Limits:
    """Wall-clock seconds and resident bytes. None is no limit, or most of the machine's RAM."""

    seconds: float | None = None
    ram: int | None = None

    @classmethod
    def parse(cls, seconds: float | str | None = None, ram: float | str | None = None) -> "Limits":
        """Read limits as users write them. Bare numbers are seconds and MiB."""
        return cls(
            None if seconds is None else _quantity(seconds, _SECONDS, "time", "90, 5m or 1h"),
            None if ram is None else int(_quantity(ram, _BYTES, "RAM", "500M or 4G")),
        )

    @property
    def usable_ram(self) -> int:
        """The RAM limit in force, in bytes."""
        if self.ram is not None:
            return self.ram
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        with suppress(OSError, ValueError):
            total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
        return total * 4 // 5


def show_bytes(size: float) -> str:
    """A size for a message, such as ``1.5 GB``."""
    return f"{size / 2**30:,.1f} GB" if size >= 2**30 else f"{size / 2**20:.0f} MB"


class Supervisor:
    """Runs one piece of work under limits. Afterwards `peak_ram` holds its peak in bytes."""

    def __init__(self, limits: Limits, receive: Send = lambda message: None) -> None:
        self._limits = limits
        self._receive = receive
        self.peak_ram = 0

    def run(self, work: Callable[[Send], T]) -> T:
        """Return ``work(send)``. What it sends meanwhile is passed to `receive`."""
        results, child_results = os.pipe()
        child_lifeline, lifeline = os.pipe()
        sys.stdout.flush()
        sys.stderr.flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about forking beside threads
            child = os.fork()
        if child == 0:
            os.close(results)
            os.close(lifeline)
            _serve(work, child_results, child_lifeline)
        try:
            os.close(child_results)
            os.close(child_lifeline)
            kind, value = self._watch(child, results)
        finally:
            os.kill(child, signal.SIGKILL)
            _, ending, usage = os.wait4(child, 0)
            self.peak_ram = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            os.close(results)
            os.close(lifeline)
        if kind == "raise":
            raise value
        if kind == "died":
            raise _cause_of_death(os.waitstatus_to_exitcode(ending))
        result: T = value
        return result

    def _watch(self, child: int, results: int) -> tuple[str, Any]:
        seconds, ram = self._limits.seconds, self._limits.usable_ram
        # Nothing fills the machine in a second, so a short run need not import psutil.
        grace = 0.0 if self._limits.ram else 1.0
        start = time.monotonic()
        pending, ready = bytearray(), select.poll()
        ready.register(results, select.POLLIN)
        while True:
            if ready.poll(_POLL_MILLISECONDS):
                if not (chunk := os.read(results, 2**20)):
                    return "died", None
                pending += chunk
                while len(pending) >= (end := 8 + int.from_bytes(pending[:8])):
                    kind, value = pickle.loads(pending[8:end])
                    del pending[:end]
                    if kind != "send":
                        return kind, value
                    self._receive(value)
            elapsed = time.monotonic() - start
            if seconds is not None and elapsed > seconds:
                raise OutOfTimeError(f"the time limit of {seconds:g} s ran out")
            if elapsed > grace and _resident(child) > ram:
                raise OutOfRamError(f"the RAM limit of {show_bytes(ram)} ran out")


def _cause_of_death(code: int) -> VplanError:
    if code == -signal.SIGKILL:
        return OutOfRamError("the system killed the worker process, most likely for its RAM")
    if code == -signal.SIGXCPU:
        return OutOfTimeError("the system's limit on CPU time ran out")
    return VplanError(f"the worker process died (exit {code})")


def _resident(process: int) -> int:
    import psutil

    try:
        return int(psutil.Process(process).memory_info().rss)
    except psutil.Error:
        return 0


def _serve(work: Callable[[Send], object], results: int, lifeline: int) -> NoReturn:
    """The child's whole life."""
    try:
        # If the parent is killed, its end of the lifeline closes and SIGIO ends this process.
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})  # Ctrl-C is the parent's
        gc.disable()  # millions of small acyclic objects: collecting would double the time
        stream = os.fdopen(results, "wb")

        def post(kind: str, value: object) -> None:
            data = pickle.dumps((kind, value))
            sys.stdout.flush()
            stream.write(len(data).to_bytes(8) + data)
            stream.flush()

        try:
            post("return", work(lambda message: post("send", message)))
        except VplanError as error:
            post("raise", error)
        except MemoryError:
            post("raise", OutOfRamError("the machine's RAM ran out"))
        except Exception as error:
            post("raise", internal_error(error))
    finally:
        os._exit(0)


def internal_error(error: Exception) -> VplanError:
    """A fault of vplan's own in one line, with the traceback as a note."""
    import traceback

    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}:{frame.lineno}"
    result = VplanError(f"internal error: {type(error).__name__}: {error} (at {place})")
    result.add_note("".join(traceback.format_exception(error)))
    return result
