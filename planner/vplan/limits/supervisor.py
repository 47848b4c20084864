"""Watching a worker: its messages, its time and RAM, and why it died."""

import math
import os
import pickle
import select
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from vplan.errors import OutOfRamError, OutOfTimeError, VplanError
from vplan.limits import signals, worker
from vplan.limits.amounts import (
    Limits,
    address_space,
    cpu_seconds,
    lacks_address_space,
    show_bytes,
    usage_of,
)
from vplan.limits.worker import HEADER, Send, Worker

T = TypeVar("T")

_POLL_MILLISECONDS = 20


class WorkerDied(VplanError):
    """The worker ended without a word, and no limit explains it."""


class Supervisor:
    """Runs one piece of work under limits. Afterwards `peak_ram` holds its peak in bytes."""

    def __init__(self, limits: Limits, receive: Send = lambda message: None) -> None:
        self._limits = limits
        self._receive = receive
        self.peak_ram = 0
        self._peak_mapped = 0
        self._cpu_seconds = 0.0
        self._suspicion = ""
        self._gone = False
        self._exit_code: int | None = None

    def run(self, work: Callable[[Send], T]) -> T:
        """Return ``work(send)``. What it sends meanwhile is passed to `receive`."""
        try:
            return cast(T, self._outcome(work))
        except signals.Terminated as ending:
            raise ending.error from None
        except (OutOfTimeError, OutOfRamError) as limit:
            if self._suspicion:
                limit.cause += f"; {self._suspicion}"
            raise

    def _outcome(self, work: worker.Work) -> object:
        started = time.monotonic()
        child = worker.start(work)
        try:
            kind, value = self._watch(child, started)
        finally:
            if not self._reap(child, os.WNOHANG):
                with suppress(ProcessLookupError):
                    os.kill(child.pid, signal.SIGKILL)
                self._reap(child)
            os.close(child.results)
            os.close(child.lifeline)
        if kind == "raise":
            raise value
        if kind == "died":
            raise self._cause_of_death()
        return value

    def _watch(self, child: Worker, started: float) -> tuple[str, Any]:
        seconds, ram = self._limits.seconds, self._limits.usable_ram
        pending, ready = bytearray(), select.poll()
        ready.register(child.results, select.POLLIN)
        while True:
            # A process that a plug-in started may hold the pipe open, so its end is no sure sign.
            gone = self._reap(child, os.WNOHANG)
            readable = ready.poll(_POLL_MILLISECONDS)
            chunk = os.read(child.results, 2**20) if readable else b""
            pending += chunk
            while len(pending) >= (end := HEADER + int.from_bytes(pending[:HEADER])):
                kind, value = pickle.loads(pending[HEADER:end])
                del pending[:end]
                if kind == "send":
                    self._receive(value)
                elif kind == "suspect":
                    self._suspicion = value
                else:
                    return kind, value
            signals.raise_deferred()
            if gone and not chunk:
                return "died", None
            if seconds is not None and time.monotonic() - started > seconds:
                raise OutOfTimeError(f"the time limit of {seconds:g} s ran out")
            if readable and not chunk:
                time.sleep(0.001)  # it is on its way out
            elif not gone:
                self._measure(child, ram)

    def _measure(self, child: Worker, ram: int) -> None:
        usage = usage_of(child.pid)
        self.peak_ram = max(self.peak_ram, usage.resident)
        self._peak_mapped = max(self._peak_mapped, usage.mapped)
        if usage.resident > ram:
            raise OutOfRamError(f"the RAM limit of {show_bytes(ram)} ran out")

    def _reap(self, child: Worker, options: int = 0) -> bool:
        """Whether the worker has ended. A host that reaps children itself leaves no exit code."""
        if not self._gone:
            try:
                pid, ending, usage = os.wait4(child.pid, options)
            except ChildProcessError:
                self._gone = True
                return True
            if pid:
                self._gone, self._exit_code = True, os.waitstatus_to_exitcode(ending)
                self._cpu_seconds = usage.ru_utime + usage.ru_stime
                self.peak_ram = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return self._gone

    def _cause_of_death(self) -> VplanError:
        code = self._exit_code
        number = -code if code and code < 0 else None
        if number in signals.TERMINATING:
            return signals.out_of_time(number)
        if number == signal.SIGKILL:  # which is also how the hard limit on CPU time ends it
            if self._cpu_seconds > 0.9 * cpu_seconds():
                return signals.out_of_time(signal.SIGXCPU)
            return OutOfRamError("the system killed the worker process, most likely for its RAM")
        # A solver that is refused RAM aborts, or exits, or crashes on what it did not get.
        aborted = number == signal.SIGABRT and address_space() < math.inf
        if aborted or lacks_address_space(max(self._peak_mapped, self.peak_ram)):
            return worker.out_of_ram()
        how = f" ({signal.strsignal(number)})" if number else f" (exit {code})" if code else ""
        return WorkerDied(f"the worker process died{how}")
