"""What the readers of the three formats share: a current line, and errors that point to it."""

import re

from vplan.errors import InputError, TooLargeError, UnsupportedError

MAX_COUNT = 50_000_000
"""The most variables or vertices that a file may have."""

MAX_WARNINGS = 20

INTEGER = re.compile(r"[-+]?[0-9]{1,18}")


class Cursor:
    """The line being read. `variables` is the largest variable so far, or the declared one."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.line = 0
        self.variables = 0
        self.undeclared: tuple[int, int] | None = None
        """The first literal past what ``p cnf`` has declared, and its line."""
        self.warnings: list[str] = []

    def error(self, cause: str) -> InputError:
        """An error on this line."""
        return InputError(cause, self.file, max(self.line, 1))

    def warn(self, doubt: str, line: int | None = None) -> None:
        """Note what may be a mistake, on this line or another."""
        if len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(f"{self.file}:{line or self.line}: {doubt}")

    def unsupported(self, keyword: str) -> UnsupportedError:
        """The refusal of a theory line."""
        return UnsupportedError(f"vplan does not support '{keyword}' lines", self.file, self.line)

    def integers(self, words: list[str], form: str, count: int | None = None) -> list[int]:
        """The words as integers. `form` shows what the line should look like."""
        if count not in (None, len(words)) or not all(map(INTEGER.fullmatch, words)):
            raise self.error(f"expected '{form}'")
        return list(map(int, words))

    def count(self, value: int, what: str) -> int:
        """A declared number of things."""
        if value < 0:
            raise self.error(f"the number of {what} cannot be {value}")
        if value > MAX_COUNT:
            cause = f"{value:,} {what} are more than the limit of {MAX_COUNT:,}"
            raise TooLargeError(cause, self.file, self.line)
        return value

    def literal(self, value: int) -> int:
        """A literal. Whether it had to be declared is known only once the format is."""
        if value == 0:
            raise self.error("0 is no literal")
        if abs(value) > self.variables:
            self.variables = self.count(abs(value), "variables")
            self.undeclared = self.undeclared or (value, self.line)
        return value
