"""The initial states of a task, as :init gives them. They are listed only on demand.

:init falls into independent parts. A simple part is listed, and any other becomes a BDD. Counting
the states, drawing one, and finding the atoms that vary then take no more than the parts' sizes.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, product
from typing import TYPE_CHECKING, Protocol

from vplan.errors import OutOfRamError, TooLargeError
from vplan.space.conditions import Atoms
from vplan.space.facts import Fact, Uncertain, conjuncts, facts_in
from vplan.space.listing import MAX_INITIAL_STATES, Model, NeedsSolver, check_count, models
from vplan.thresholds import thresholds

if TYPE_CHECKING:
    from random import Random


class Assignments(Protocol):
    """The assignments that one part allows, each as its true atoms."""

    count: int

    def listed(self) -> list[Model]:
        """All of them."""

    def draw(self, chance: "Random") -> Model:
        """One of them, all being equally likely."""

    def extremes(self) -> tuple[set[int], set[int]]:
        """The atoms that are true in some, and those that are true in all."""


class _Listed:
    def __init__(self, found: list[Model]) -> None:
        self._models, self.count = found, len(found)

    def listed(self) -> list[Model]:
        return self._models

    def draw(self, chance: "Random") -> Model:
        return chance.choice(self._models)

    def extremes(self) -> tuple[set[int], set[int]]:
        found = self._models
        return set(chain.from_iterable(found)), {a for a in found[0] if all(a in m for m in found)}


class Part:
    """Some open atoms, and all the constraints that mention them."""

    def __init__(self) -> None:
        self.atoms: dict[Fact, int] = {}
        self.constraints: list[Uncertain | Fact] = []

    @cached_property
    def assignments(self) -> Assignments:
        """What the constraints allow."""
        with suppress(NeedsSolver, TooLargeError):
            return _Listed(models(self.constraints, self.atoms, solver=False))
        from vplan.space.symbolic.counting import Counted

        with suppress(OutOfRamError, TooLargeError):  # a puzzle may have few states and a huge BDD
            return Counted(self.constraints, self.atoms)
        return _Listed(models(self.constraints, self.atoms, solver=True))


class Starts:
    """The `certain` atoms, with each assignment to the `open_atoms` that meets the constraints."""

    def __init__(
        self, certain: Atoms, open_atoms: Mapping[Fact, int], constraints: Sequence[Uncertain]
    ) -> None:
        self.certain = certain
        self.open_atoms = open_atoms
        self.constraints = constraints
        self.parts = _independent(list(conjuncts(constraints)), open_atoms)

    @cached_property
    def listed(self) -> Sequence[Atoms]:
        """All of them, without derived atoms. Raises `TooLargeError` if there are too many."""
        check_count(self.count)
        factors = [part.assignments.listed() for part in self.parts]
        choices = factors[0] if len(factors) == 1 else map(chain.from_iterable, product(*factors))
        return list(map(self.certain.union, choices))

    @cached_property
    def count(self) -> int:
        """How many there are."""
        return math.prod(part.assignments.count for part in self.parts)

    @property
    def listable(self) -> bool:
        """Whether there are few enough to go through one by one."""
        limits = thresholds()
        few = max(limits.few_starts, limits.starts_a_pair * len(self.open_atoms) ** 2)
        return self.count <= min(few, MAX_INITIAL_STATES)

    @cached_property
    def _extremes(self) -> tuple[Atoms, Atoms]:
        found = [part.assignments.extremes() for part in self.parts]
        some = self.certain.union(*(some for some, _ in found))
        return some, self.certain.union(*(every for _, every in found))

    @property
    def possible(self) -> Atoms:
        """The atoms that are true in some."""
        return self._extremes[0]

    @property
    def sure(self) -> Atoms:
        """The atoms that are true in all."""
        return self._extremes[1]

    @cached_property
    def varying(self) -> Atoms:
        """The atoms that are true in some and false in others."""
        return self.possible - self.sure

    def draw(self, chance: "Random") -> Atoms:
        """One of them, all being equally likely."""
        return self.certain.union(*(part.assignments.draw(chance) for part in self.parts))


def _independent(constraints: list[Uncertain | Fact], open_atoms: Mapping[Fact, int]) -> list[Part]:
    """In the order of their first atoms. Constraints that share an open atom are in one part."""
    if len(constraints) == 1 and list(facts_in(constraints[0])) == list(open_atoms):
        whole = Part()
        whole.atoms, whole.constraints = dict(open_atoms), constraints
        return [whole]
    leaders = list(range(len(constraints)))

    def find(number: int) -> int:
        while leaders[number] != number:
            leaders[number] = leaders[leaders[number]]
            number = leaders[number]
        return number

    first_use: dict[Fact, int] = {}
    for number, constraint in enumerate(constraints):
        for fact in filter(open_atoms.__contains__, facts_in(constraint)):
            leaders[find(first_use.setdefault(fact, number))] = number
    parts: dict[int | Fact, Part] = {}
    for fact, atom in open_atoms.items():
        key = find(first_use[fact]) if fact in first_use else fact
        (parts.get(key) or parts.setdefault(key, Part())).atoms[fact] = atom
    for number, constraint in enumerate(constraints):
        parts.setdefault(find(number), Part()).constraints.append(constraint)
    return list(parts.values())
