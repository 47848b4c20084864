"""What the commands share: how they fail, take their problem, and work under limits."""

import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Any, TypeVar

import click

from vplan.cli import terminal
from vplan.cli.terminal import progress, say
from vplan.errors import OptionError
from vplan.limits import Limits, Send, Supervisor

if TYPE_CHECKING:
    from vplan.space.problem import Problem

__all__ = ["Command", "limited", "progress", "say", "split_arguments", "warn"]

T = TypeVar("T")

_CLICKS_OWN = (OptionError, click.ClickException, click.exceptions.Exit)

_warn: Send = terminal.warn


class Command(click.Command):
    """A command that never ends in a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        as_json, verbose = (bool(ctx.params.get(flag)) for flag in ("as_json", "verbose"))
        try:
            with terminal.guarded(as_json, verbose, _CLICKS_OWN):
                return super().invoke(ctx)
        except OptionError as error:
            raise click.UsageError(str(error), ctx) from None


def warn(warnings: Sequence[str]) -> None:
    """Print the first few warnings. A worker leaves that to its supervisor."""
    _warn(tuple(warnings))


def split_arguments(
    arguments: Sequence[str], last: Sequence[str], source: dict[str, Any]
) -> "tuple[Problem, Sequence[str]]":
    """Load ``DOMAIN [INSTANCE]``, and return it with the arguments named in `last` after it."""
    from vplan.inputs.load import load

    if len(arguments) - len(last) not in (1, 2):
        raise OptionError(f"expected DOMAIN [INSTANCE] {' '.join(last)}")
    problem = load(*arguments[: -len(last)], **source)
    warn(problem.warnings)
    return problem, arguments[-len(last) :]


def limited(
    activity: str, work: Callable[[], T], time_limit: str | None, ram_limit: str | None
) -> T:
    """Return ``work()``, done in a worker under the limits. It may `warn`, but writes nothing."""

    def in_worker(send: Send) -> T:
        global _warn
        _warn = send
        return work()

    supervisor = Supervisor(Limits.parse(time_limit, ram_limit), warn)
    with progress() as note, redirect_stdout(sys.stderr):  # a plug-in may print
        note(activity)
        return supervisor.run(in_worker)
