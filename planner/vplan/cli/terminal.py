"""Printing, progress, and turning every failure into one message and an exit code."""

import json
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, NoReturn

from vplan.errors import InputError, OptionError, VplanError
from vplan.files import one_run
from vplan.limits import internal_error, signals
from vplan.status import CLOSED_PIPE, INTERRUPTED

if TYPE_CHECKING:
    from vplan.search.shared.result import Result

LONG_RUN_SECONDS = 5
INTERPRETED_NOTE = (
    "note: vplan's kernels are interpreted here, which is slower. Installing it again with a C"
    " compiler on the PATH compiles them."
)


def say(text: str, err: bool = False) -> None:
    """Print, whatever the names in the text and whatever the terminal's encoding."""
    from vplan.show.text import printable

    if (stream := sys.stderr if err else sys.stdout) is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(printable(text).encode(encoding, "replace").decode(encoding) + "\n")
        stream.flush()
    except OSError as error:
        discard_output(err)
        if err:  # there is nowhere left to complain, and the result may still get through
            return
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"cannot write it: {error.strerror}", "standard output") from None


def discard_output(err: bool = False) -> None:
    """Give up on a stream that failed, or Python would try it again on its way out."""
    with suppress(AttributeError, OSError, ValueError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), (sys.stderr if err else sys.stdout).fileno())


def warn(warnings: Sequence[str]) -> None:
    """Print the first few warnings."""
    for warning in warnings[:10]:
        say(f"warning: {warning}", err=True)
    if len(warnings) > 10:
        say(f"warning: and {len(warnings) - 10} more", err=True)


@contextmanager
def guarded(
    as_json: bool, verbose: bool, passing: tuple[type[Exception], ...] = (OptionError,)
) -> Iterator[None]:
    """No command ends in a traceback. `passing` errors, of usage, are the caller's to show."""
    try:
        with signals.listening(), one_run():
            yield
    except passing:
        raise
    except KeyboardInterrupt:
        say("Interrupted.", err=True)
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        discard_output()
        sys.exit(CLOSED_PIPE)
    except signals.Terminated as ending:
        fail(ending.error, as_json, verbose)
    except Exception as error:
        fail(error if isinstance(error, VplanError) else internal_error(error), as_json, verbose)


def fail(
    error: VplanError, as_json: bool, verbose: bool, result: "Result | None" = None
) -> NoReturn:
    """Report an error and exit. The JSON keeps what `result` had found by then."""
    say(f"error: {error}", err=True)
    if verbose:
        for note in getattr(error, "__notes__", ()):
            say(note, err=True)
    if error.file == "standard output":
        discard_output()
    elif as_json:
        from vplan.search.shared.result import Result

        fields = (result or Result(error.status)).to_dict()
        place = {key: getattr(error, key) for key in ("file", "line", "column", "cause")}
        with suppress(InputError, BrokenPipeError):
            say(json.dumps(fields | {"status": error.status, "reason": str(error), "error": place}))
    sys.exit(error.status.exit_code)


@contextmanager
def progress(verbose: bool = False, quiet: bool = False) -> Iterator[Callable[[str], None]]:
    """Log each activity or, on a terminal, keep one line up to date once the work takes a while."""
    start, activity, drawn = time.monotonic(), "working", False

    def note(text: str) -> None:
        nonlocal activity
        activity = text
        if verbose:
            say(f"[{time.monotonic() - start:6.2f} s] {text}", err=True)

    def redraw(_: int) -> None:
        nonlocal drawn
        line, drawn = f"[{time.monotonic() - start:.0f} s] {activity}", True
        with suppress(OSError):
            width = os.get_terminal_size(2).columns or 80
            os.write(2, f"\r\x1b[K{line[: width - 1]}".encode(errors="replace"))

    on_terminal = not (quiet or verbose) and sys.stderr is not None and sys.stderr.isatty()
    with signals.handling([signal.SIGALRM] if on_terminal else [], redraw):
        if on_terminal:
            signal.setitimer(signal.ITIMER_REAL, 0.5, 0.2)
        try:
            yield note
        finally:
            if on_terminal:
                signal.setitimer(signal.ITIMER_REAL, 0)
            if drawn:
                with suppress(OSError):
                    os.write(2, b"\r\x1b[K")
            if not quiet and time.monotonic() - start > LONG_RUN_SECONDS:
                from vplan import kernels

                if not kernels.compiled():
                    say(INTERPRETED_NOTE, err=True)
