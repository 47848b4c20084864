"""What the belief search asks of sets of states, however they are stored."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from random import Random
from typing import Any, NamedTuple

from vplan.search.shared.strategy import Effort
from vplan.space.explored import Explored

Members = Any
"""A set of states, hashable and never empty."""

Region = Any
"""A test that states pass or fail: a weakest precondition."""


class Split(NamedTuple):
    """States by the number of their observation. `ends` says that others have reached the goal."""

    parts: dict[int, Members]
    ends: bool


class Sets(ABC):
    """Single states and observations are numbered by `explored`. All work is paid from `effort`."""

    name: str

    def __init__(self, explored: Explored, effort: Effort) -> None:
        self.explored = explored
        self.effort = effort
        self.ends_at_goal = explored.goal == "reached"

    @abstractmethod
    def start(self) -> Split:
        """The initial states."""

    @abstractmethod
    def allows(self, states: Members, action: str) -> bool:
        """Whether an action applies in all the states."""

    @abstractmethod
    def after(self, states: Members, action: str, heirs: bool = False) -> Split:
        """The outcomes of an action that applies. With `heirs`, only one for each state."""

    @abstractmethod
    def sources(self, states: Members, action: str, seen: int | None, to: Members) -> Members:
        """The states that may get to one of `to` and see `seen`; for None, to the goal."""

    @abstractmethod
    def only(self, state: int) -> Members:
        """The set of one state."""

    @abstractmethod
    def without(self, states: Members, others: Members) -> Members | None:
        """The difference; None if it is empty."""

    @abstractmethod
    def size(self, states: Members) -> float:
        """How many states there are, perhaps rounded."""

    @abstractmethod
    def pick(self, states: Members, last: bool = False) -> int:
        """The first state in a fixed order, or the last."""

    @abstractmethod
    def draw(self, states: Members, chance: Random) -> int:
        """Any state; one that is no goal, if there is one."""

    @abstractmethod
    def is_goal(self, states: Members) -> bool:
        """Whether all are goal states."""

    @abstractmethod
    def shortfall(self, states: Members) -> float:
        """For each part of the goal the share of the states that lack it, added up."""

    @abstractmethod
    def view(self, states: Members) -> Hashable:
        """What all the states of a belief have in common. A region is asked only of its view."""

    @abstractmethod
    def goal_region(self, states: Members) -> Region:
        """The goal states."""

    @abstractmethod
    def region_before(
        self, states: Members, action: str, regions: Mapping[int, Region], others_pass: bool
    ) -> Region:
        """Where an action applies, and each outcome is in the region of its observation.

        The `states` are such, and the region has at least those. An outcome whose observation has
        no region passes if the execution ends there, or if `others_pass`.
        """

    @abstractmethod
    def inside(self, states: Members, region: Region) -> bool:
        """Whether all the states are in a region."""
