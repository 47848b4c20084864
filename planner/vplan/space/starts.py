"""The initial states of a task, as :init gives them. They are listed only on demand."""

import random
from collections.abc import Mapping, Sequence
from functools import cached_property

from vplan.space.conditions import Atoms
from vplan.space.facts import Fact, Uncertain
from vplan.space.listing import initial_states


class Starts:
    """The `certain` atoms, with each assignment to the `open_atoms` that meets the constraints."""

    def __init__(
        self, certain: Atoms, open_atoms: Mapping[Fact, int], constraints: Sequence[Uncertain]
    ) -> None:
        self.certain = certain
        self.open_atoms = open_atoms
        self.constraints = constraints

    @cached_property
    def listed(self) -> Sequence[Atoms]:
        """All of them, without derived atoms. Raises `TooLargeError` if there are too many."""
        return list(map(self.certain.union, initial_states(self.constraints, self.open_atoms)))

    @cached_property
    def count(self) -> int:
        """How many there are."""
        return len(self.listed)

    @property
    def listable(self) -> bool:
        """Whether there are few enough to go through one by one."""
        return True

    @cached_property
    def possible(self) -> Atoms:
        """The atoms that are true in some."""
        return frozenset().union(*self.listed)

    @cached_property
    def varying(self) -> Atoms:
        """The atoms that are true in some and false in others."""
        return self.possible - self.listed[0].intersection(*self.listed)

    def draw(self, chance: random.Random) -> Atoms:
        """One of them, all being equally likely."""
        return chance.choice(self.listed)
