"""Printing, progress, and turning every failure into one message and an exit code."""

import json
import os
import shutil
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any, TypeVar

import click

from vplan.errors import OptionError, OutOfRamError, VplanError
from vplan.inputs.load import load
from vplan.limits import Limits, Send, Supervisor, internal_error
from vplan.search.shared.result import Result
from vplan.show.text import printable
from vplan.space.problem import Problem
from vplan.status import INTERRUPTED

T = TypeVar("T")

_to_watcher: Send | None = None


def say(text: str, err: bool = False) -> None:
    """Print, whatever the names in the text and whatever the terminal's encoding."""
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    click.echo(printable(text).encode(encoding, "replace").decode(encoding), err=err)


def warn(warnings: Sequence[str]) -> None:
    """Print the first few warnings. A worker leaves that to the process that watches it."""
    if _to_watcher is not None:
        _to_watcher(tuple(warnings))
        return
    for warning in warnings[:10]:
        say(f"warning: {warning}", err=True)
    if len(warnings) > 10:
        say(f"warning: and {len(warnings) - 10} more", err=True)


class Command(click.Command):
    """A command that never ends in a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        try:
            return super().invoke(ctx)
        except OptionError as error:
            raise click.UsageError(str(error), ctx) from None
        except KeyboardInterrupt:
            say("Interrupted.", err=True)
            sys.exit(INTERRUPTED)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except MemoryError:
            _fail(OutOfRamError("the machine's RAM ran out"), ctx)
        except Exception as error:
            _fail(error if isinstance(error, VplanError) else internal_error(error), ctx)
        finally:
            signal.signal(signal.SIGTERM, before)


def _fail(error: VplanError, ctx: click.Context) -> None:
    say(f"error: {error}", err=True)
    if ctx.params.get("verbose"):
        for note in getattr(error, "__notes__", ()):
            say(note, err=True)
    if ctx.params.get("as_json"):
        place = {key: getattr(error, key) for key in ("file", "line", "column", "cause")}
        say(json.dumps({**Result(error.status, reason=str(error)).to_dict(), "error": place}))
    sys.exit(error.status.exit_code)


def split_arguments(
    arguments: Sequence[str], last: Sequence[str], source: Any
) -> tuple[Problem, Sequence[str]]:
    """Load ``DOMAIN [INSTANCE]``, and return it with the arguments named in `last` after it."""
    if len(arguments) - len(last) not in (1, 2):
        raise OptionError(f"expected DOMAIN [INSTANCE] {' '.join(last)}")
    source = source if isinstance(source, dict) else {"goal_states": source}
    problem = load(*arguments[: -len(last)], **source)
    warn(problem.warnings)
    return problem, arguments[-len(last) :]


def limited(
    activity: str, work: Callable[[], T], time_limit: str | None, ram_limit: str | None
) -> T:
    """Return ``work()``, done in a worker under the limits. It may `warn`, but writes nothing."""

    def in_worker(send: Send) -> T:
        global _to_watcher
        _to_watcher = send
        return work()

    supervisor = Supervisor(Limits.parse(time_limit, ram_limit), warn)
    with progress() as note, redirect_stdout(sys.stderr):  # a plug-in may print
        note(activity)
        return supervisor.run(in_worker)


@contextmanager
def progress(verbose: bool = False, quiet: bool = False) -> Iterator[Callable[[str], None]]:
    """Log each activity or, on a terminal, keep one line up to date once the work takes a while."""
    start, activity, drawn = time.monotonic(), "working", False

    def note(text: str) -> None:
        nonlocal activity
        activity = text
        if verbose:
            say(f"[{time.monotonic() - start:6.2f} s] {text}", err=True)

    def redraw(*_: object) -> None:
        nonlocal drawn
        line = f"[{time.monotonic() - start:.0f} s] {activity}"
        os.write(2, f"\r\x1b[K{line[: shutil.get_terminal_size().columns - 1]}".encode())
        drawn = True

    if quiet or verbose or not sys.stderr.isatty():
        yield note
        return
    signal.signal(signal.SIGALRM, redraw)
    signal.setitimer(signal.ITIMER_REAL, 0.5, 0.2)
    try:
        yield note
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        if drawn:
            os.write(2, b"\r\x1b[K")
