"""A formula under construction: clauses, fresh variables, and constraints left to the solver."""

from collections.abc import Callable, Iterable, Sequence

from vplan.sat.constraints import Acyclic, Reachable

Clause = Sequence[int]

Commitment = tuple[int, int]
"""Two sets of choices, as bit masks: those that a literal makes, and those that it rules out."""

NO_COMMITMENT: Commitment = (0, 0)


class Cnf:
    """Clauses over the variables 1..`top`, plus the `native` constraints of the propagator.

    `commitments` is optional knowledge about edge literals. With it, ve drops the paths whose
    edges cannot all be true.
    """

    def __init__(self, top: int = 0, fresh: Callable[[], int] | None = None) -> None:
        self.top = top
        self.clauses: list[Clause] = []
        self.native: list[Acyclic | Reachable] = []
        self.commitments: dict[int, Commitment] = {}
        self._fresh = fresh

    def new(self) -> int:
        """A fresh variable."""
        self.top = self._fresh() if self._fresh else self.top + 1
        return self.top

    def block(self, count: int) -> list[int]:
        """`count` fresh variables."""
        return [self.new() for _ in range(count)]

    def add(self, *literals: int) -> None:
        """Add one clause."""
        self.clauses.append(literals)

    def extend(self, clauses: Iterable[Clause]) -> None:
        """Add many clauses."""
        self.clauses.extend(clauses)

    def require(self, when: int | None, *literals: int) -> None:
        """Add ``when → OR literals``; a condition of None always holds."""
        self.clauses.append(literals if when is None else (-when, *literals))

    def implies_both(self, first: int, second: int) -> int:
        """A fresh variable that implies both literals."""
        gate = self.new()
        self.clauses += (-gate, first), (-gate, second)
        return gate

    def exactly_one(self, literals: Sequence[int]) -> None:
        """Pairwise for a few literals, and Sinz's sequential counter for many."""
        self.add(*literals)
        if len(literals) <= 8:
            self.extend((-a, -b) for i, a in enumerate(literals) for b in literals[:i])
            return
        earlier = literals[0]
        for literal in literals[1:]:
            so_far = self.new()
            self.clauses += (-earlier, -literal), (-earlier, so_far), (-literal, so_far)
            earlier = so_far
