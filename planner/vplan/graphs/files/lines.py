"""What the readers of the three formats share: a current line, and errors that point to it."""

import re

from vplan.errors import InputError, TooLargeError, UnsupportedError

MAX_COUNT = 50_000_000
"""The most variables or vertices that a file may declare."""

INTEGER = re.compile(r"[-+]?[0-9]{1,18}")


class Cursor:
    """The line being read. `variables` is None until the ``p cnf`` line."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.line = 0
        self.variables: int | None = None

    def error(self, cause: str) -> InputError:
        """An error on this line."""
        return InputError(cause, self.file, max(self.line, 1))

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
        """A literal over the declared variables."""
        if self.variables is None:
            raise self.error("this comes before the line 'p cnf VARIABLES CLAUSES'")
        if not 0 < abs(value) <= self.variables:
            raise self.error(f"{value} is no literal: 'p cnf' declares {self.variables} variables")
        return value

    def vertex(self, value: int, size: int) -> int:
        """A vertex of a graph."""
        if not 0 <= value < size:
            raise self.error(f"{value} is no vertex: the graph has {size}, numbered from 0")
        return value
