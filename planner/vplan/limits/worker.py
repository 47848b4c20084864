"""Forking the worker, safely beside the host's threads and greenlets, and its whole life."""

import _imp
import _thread
import errno
import fcntl
import gc
import io
import os
import pickle
import posix
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from typing import Any, NamedTuple, NoReturn

from vplan.errors import OutOfRamError, VplanError
from vplan.limits.amounts import address_space, lacks_address_space, show_bytes, usage_of
from vplan.limits.signals import TERMINATING

Send = Callable[[Any], None]
Work = Callable[[Send], object]

HEADER = 8
"""A message is its length in this many bytes, and then a pickled (kind, value)."""

_IMPORT_PATIENCE = 3.0
_endless_imports: set[str] = set()
_post: Callable[[str, object], None] | None = None


class Worker(NamedTuple):
    """The process, the pipe that it writes to, and the one whose closing ends it."""

    pid: int
    results: int
    lifeline: int


def start(work: Work) -> Worker:
    """Fork a process that does the work and posts what comes of it."""
    for stream in sys.stdout, sys.stderr:
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
    if sys.version_info >= (3, 12):
        warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning, __name__)
    ends: list[int] = []
    try:
        # Meanwhile no other thread can fork either, and so hold the worker's ends open.
        with _no_import_under_way():
            ends += _pipe()
            ends += _pipe()
            results, worker_results, worker_lifeline, lifeline = ends
            pid = _fork()
            for end in (results, lifeline) if pid == 0 else (worker_results, worker_lifeline):
                os.close(end)
    except OSError as error:
        for end in ends:
            os.close(end)
        kind = OutOfRamError if error.errno == errno.ENOMEM else VplanError
        raise kind(f"cannot start the worker process: {error.strerror}") from None
    if pid == 0:
        try:
            _detach(worker_lifeline)
            _without_greenlets(lambda: _serve(work, worker_results))
        finally:
            os._exit(1)
    return Worker(pid, results, lifeline)


def _fork() -> int:
    """The worker starts deaf, or a signal could send it back into the host's code."""
    mask, pid = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, *TERMINATING}), None
    try:
        pid = posix.fork()  # gevent's os.fork would let the host's greenlets run on in it
        return pid
    finally:
        if pid != 0:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _pipe() -> list[int]:
    """A pipe that never takes the place of a standard stream that the host has closed."""
    ends = os.pipe()
    try:
        return [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 3) for end in ends]
    finally:
        for end in ends:
            os.close(end)


def _module_locks() -> dict[str, Any]:
    """Python has no public way to tell which modules are being imported, or by whom."""
    return getattr(sys.modules["_frozen_importlib"], "_module_locks", {})


def _imports_elsewhere() -> set[str]:
    locks = {name: reference() for name, reference in _module_locks().copy().items()}
    return {name for name, lock in locks.items() if lock and lock.owner != _thread.get_ident()}


@contextmanager
def _no_import_under_way() -> Iterator[None]:
    """A module that another thread is importing would stay half made in the worker, and locked.

    So wait for it, and let no other import begin. One that does not end, as when a module runs
    a server, is waited for only once.
    """
    deadline = time.monotonic() + _IMPORT_PATIENCE
    while True:
        _imp.acquire_lock()
        try:
            busy = _imports_elsewhere() - _endless_imports
            if not busy or time.monotonic() > deadline:
                _endless_imports.update(busy)
                yield
                return
        finally:
            _imp.release_lock()
        time.sleep(0.005)


def _detach(lifeline: int) -> None:
    """Drop the host's signal handlers, and all that its other threads may have held locked."""
    signal.set_wakeup_fd(-1)
    for number in range(1, signal.NSIG):
        if number == signal.SIGIO or callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, {signal.SIGINT})  # Ctrl-C is the supervisor's
    # If the supervisor is killed, its end of the lifeline closes and SIGIO ends this process.
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    gc.disable()  # millions of small acyclic objects: collecting would double the time
    for name in _imports_elsewhere():
        del _module_locks()[name]
    for name in "stdout", "stderr":
        if isinstance(old := getattr(sys, name), io.TextIOWrapper):
            with suppress(OSError, ValueError):
                raw = io.FileIO(old.fileno(), "w", closefd=False)
                new = io.TextIOWrapper(raw, old.encoding, "backslashreplace", write_through=True)
                vars(new)["replaces"] = old  # which would flush if it were let go
                setattr(sys, name, new)


def _without_greenlets(life: Callable[[], NoReturn]) -> None:
    """Under gevent, any wait would switch to the host's greenlets. A real thread has none."""
    if (monkey := sys.modules.get("gevent.monkey")) is None:
        life()
    else:
        monkey.get_original("_thread", "start_new_thread")(copy_context().run, (life,))
        while True:
            signal.pause()


def _serve(work: Work, results: int) -> NoReturn:
    def post(kind: str, value: object) -> None:
        data = pickle.dumps((kind, value))
        stream.write(len(data).to_bytes(HEADER) + data)
        stream.flush()

    global _post
    _post = post
    try:
        with open(results, "wb") as stream:
            try:
                post("return", work(lambda message: post("send", message)))
                os._exit(0)
            except VplanError as error:
                failure: VplanError | None = error
            except MemoryError:
                failure = None  # there is room for a message once the work's frames are gone
            except BaseException as error:
                failure = internal_error(error)
            post("raise", failure or out_of_ram())
    finally:
        os._exit(0)


def suspect(cause: str) -> None:
    """In a worker, leave a remark for the message that there will be if a limit runs out."""
    if _post is not None:
        _post("suspect", cause)


def _for_lack_of_ram(error: BaseException) -> bool:
    """A library that cannot be loaded, or a thread that cannot start, raises no `MemoryError`."""
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    possible = isinstance(error, ImportError | RuntimeError | SystemError)
    return possible and lacks_address_space(usage_of(os.getpid()).mapped)


def out_of_ram() -> OutOfRamError:
    """The error for an allocation that the system refused."""
    if (limit := address_space()) < float("inf"):
        return OutOfRamError(f"the system's limit of {show_bytes(limit)} of address space ran out")
    return OutOfRamError("the machine's RAM ran out")


def internal_error(error: BaseException) -> VplanError:
    """A fault of vplan's own in one line, with the traceback as a note."""
    if isinstance(error, MemoryError) or _for_lack_of_ram(error):
        return out_of_ram()
    import traceback

    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{os.path.basename(frame.filename)}:{frame.lineno}"
    result = VplanError(f"internal error: {type(error).__name__}: {error} (at {place})")
    result.add_note("".join(traceback.format_exception(error)))
    return result
