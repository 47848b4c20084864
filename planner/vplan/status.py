"""How a run can end. The exit codes follow Fast Downward and Lab."""

from enum import StrEnum


class Status(StrEnum):
    """The outcome of a run. Each member equals its name in JSON, such as ``"solved"``."""

    SOLVED = "solved"
    UNSOLVABLE = "unsolvable"
    NO_PLAN_WITHIN_MEMORY = "no-plan-within-memory"
    GAVE_UP = "gave-up"
    OUT_OF_RAM = "out-of-ram"
    TIMEOUT = "timeout"
    BAD_INPUT = "bad-input"
    UNSUPPORTED = "unsupported"
    INTERNAL_ERROR = "internal-error"

    @property
    def exit_code(self) -> int:
        """What the command line exits with."""
        return _EXIT_CODES[self]


_EXIT_CODES = {
    Status.SOLVED: 0,
    Status.UNSOLVABLE: 11,
    Status.GAVE_UP: 12,
    Status.NO_PLAN_WITHIN_MEMORY: 13,
    Status.OUT_OF_RAM: 22,
    Status.TIMEOUT: 23,
    Status.BAD_INPUT: 31,
    Status.INTERNAL_ERROR: 32,
    Status.UNSUPPORTED: 34,
}

INTERRUPTED = 130
CLOSED_PIPE = 141
