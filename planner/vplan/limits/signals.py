"""Being told to stop. Only the command line listens; a library leaves signals to its host."""

import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from vplan.errors import OutOfTimeError

TERMINATING = (signal.SIGTERM, signal.SIGXCPU, signal.SIGHUP)
"""How Lab, Slurm and a closed terminal end a run. They count as the end of its time."""

_deferred: list[int] = []


class Terminated(BaseException):
    """Like Ctrl-C it is no `Exception`, so that it is never taken for a plug-in's fault."""

    def __init__(self, number: int) -> None:
        self.error = out_of_time(number)


def out_of_time(number: int) -> OutOfTimeError:
    """What one of the terminating signals means."""
    if number == signal.SIGXCPU:
        return OutOfTimeError("the system's limit on CPU time ran out")
    return OutOfTimeError(f"the run was ended from outside, by {signal.Signals(number).name}")


def _stop(number: int) -> None:
    raise KeyboardInterrupt if number == signal.SIGINT else Terminated(number)


@contextmanager
def handling(numbers: Iterable[int], handler: Callable[[int], None]) -> Iterator[None]:
    """Handle these signals meanwhile, except those that are ignored, as under ``nohup``."""
    with ExitStack() as stack:
        for number in numbers:
            if (before := signal.getsignal(number)) not in (signal.SIG_IGN, None):
                with suppress(ValueError):  # only the main thread may
                    signal.signal(number, lambda number, _: handler(number))
                    stack.callback(signal.signal, number, before)
        yield


@contextmanager
def listening() -> Iterator[None]:
    """Raise `Terminated` on a terminating signal."""
    with handling(TERMINATING, _stop):
        yield


@contextmanager
def deferring() -> Iterator[None]:
    """Let a signal end the worker, but not this process while it saves and shows the result.

    Who presses Ctrl-C a second time means it.
    """

    def defer(number: int) -> None:
        if number == signal.SIGINT and number in _deferred:
            _stop(number)
        _deferred.append(number)

    try:
        with handling((signal.SIGINT, *TERMINATING), defer):
            yield
    finally:
        _deferred.clear()


def raise_deferred() -> None:
    """Act on a deferred signal, at a point where that is safe."""
    if _deferred:
        _stop(_deferred[0])
