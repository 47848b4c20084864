"""What every solver offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Self

MAX_CONFLICTS = 2**31 - 1
"""A larger budget wraps round in some solvers."""


class Answer(NamedTuple):
    """`satisfiable` is None if the budget ran out. `true` holds the true variables asked for."""

    satisfiable: bool | None
    true: frozenset[int] = frozenset()
    conflicts: int = 0


class Solver(ABC):
    """A loaded formula that can be solved, strengthened and solved again."""

    name: str

    @abstractmethod
    def solve(self, wanted: Sequence[int], conflicts: int | None = None) -> Answer:
        """Look for a model within `conflicts` conflicts, and report on the `wanted` variables."""

    @abstractmethod
    def add(self, clause: Sequence[int]) -> None:
        """Add a clause over existing variables."""

    @abstractmethod
    def close(self) -> None:
        """Free the solver."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
