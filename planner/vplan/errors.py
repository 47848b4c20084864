"""The errors that vplan raises on purpose. Each says which status it ends a run with."""

from collections.abc import Iterable
from itertools import islice

from vplan.status import Status


class VplanError(Exception):
    """A cause and, where one is known, its place in a file."""

    status = Status.INTERNAL_ERROR

    def __init__(
        self,
        cause: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(cause, file, line, column)
        self.cause = cause
        self.file = file
        self.line = line
        self.column = column

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        return f"{place}: {self.cause}" if place else self.cause


class InputError(VplanError):
    """A file or an object is malformed or contradicts itself."""

    status = Status.BAD_INPUT


class UnsupportedError(VplanError):
    """The input is well formed, but uses something that vplan does not handle."""

    status = Status.UNSUPPORTED


class TooLargeError(VplanError):
    """The input is past one of the stated limits on size."""

    status = Status.GAVE_UP


class OutOfRamError(VplanError):
    """The work does not fit in the RAM limit."""

    status = Status.OUT_OF_RAM


class OutOfTimeError(VplanError):
    """The time limit ran out."""

    status = Status.TIMEOUT


class OptionError(VplanError, ValueError):
    """An option has a wrong value, or two options do not go together."""

    status = Status.BAD_INPUT


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A hint to append to a message about the unknown `name`; empty if nothing is close."""
    from difflib import get_close_matches

    close = get_close_matches(name, sorted(islice(known, 20_000)), n=1)
    return f"; did you mean '{close[0]}'?" if close else ""


def check_choice(option: str, value: object, choices: Iterable[str]) -> None:
    """Raise an `OptionError` unless `value` is among `choices`."""
    allowed = list(choices)
    if value not in allowed:
        raise OptionError(f"{option} must be one of {', '.join(allowed)}, not {value!r}")
