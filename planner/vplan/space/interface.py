"""What every input becomes, and all that the planner and the validator know of it."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from random import Random

    from vplan.space.task import Task

State = Any
"""Anything hashable."""

Sensed = tuple[tuple[str, bool], ...]
"""The atoms that an action sensed, each with its value."""

Observation = tuple[frozenset[str], Sensed]
"""The true atoms that the controller sees in the state, and what the last action sensed."""

NOTHING_SENSED: Sequence[Sensed] = ((),)
STOP = "stop"
OBSERVE_MODES = ("declared", "tracked", "all")
SEMANTICS = ("strong-cyclic", "strong")
GOAL_MODES = ("known", "reached")


@dataclass(frozen=True)
class Picture:
    """A state as a map.

    In `grid`, a string a row, ``#`` is a wall, ``.`` a floor and a space nothing; any other
    character is drawn on a floor as it is. `pieces` gives each moving thing's (column, row).
    """

    grid: Sequence[str]
    pieces: Mapping[str, tuple[int, int]]


class StateSpace(ABC):
    """A problem under one observation mode, explored on demand. Every order is repeatable."""

    observe: str
    task: "Task | None" = None
    """The ground task, if there is one. A state is then the frozenset of its true atoms."""

    @abstractmethod
    def initial_states(self) -> Sequence[State]:
        """The possible starts, at least one. Raises `TooLargeError` if they are far too many."""

    def count_starts(self) -> int:
        """How many starts there are, which may be astronomical."""
        return len(self.initial_states())

    def listable(self) -> bool:
        """Whether there are few enough starts to go through them all. Otherwise draw some."""
        return True

    def draw_start(self, chance: "Random") -> State:
        """A start, all being equally likely."""
        return chance.choice(self.initial_states())

    @abstractmethod
    def actions(self, state: State) -> Sequence[str]:
        """The applicable actions."""

    @abstractmethod
    def successors(self, state: State, action: str) -> Sequence[State]:
        """The distinct outcomes of an action; none exactly if it is not applicable."""

    @abstractmethod
    def is_goal(self, state: State) -> bool:
        """Whether the goal holds."""

    @abstractmethod
    def seen(self, state: State) -> frozenset[str]:
        """The true atoms that the controller sees."""

    @abstractmethod
    def describe(self, state: State) -> str:
        """The state in one line, for a person."""

    def sensed(self, action: str, state: State) -> Sequence[Sensed]:
        """What the action may have sensed on arriving in `state`; several if it is noisy."""
        return NOTHING_SENSED

    def senses(self, action: str) -> bool:
        """Whether `sensed` needs asking: false only if the action never senses anything."""
        return True

    def can_see(self, atom: str) -> bool:
        """Whether a rule may test the atom with ``when``."""
        return True

    def can_sense(self, atom: str) -> bool:
        """Whether a rule may test the atom with ``sensed``."""
        return False

    def always_true(self, atom: str) -> bool:
        """Whether the atom holds in all states, and is therefore left out of `seen`."""
        return False

    def spelling(self, name: str) -> str:
        """The standard form of an atom that a person has typed."""
        return name

    def action_spelling(self, name: str) -> str:
        """The same for an action."""
        return self.spelling(name)

    def picture(self, state: State) -> Picture | None:
        """The domain's picture of a state, if it has one."""
        return None

    @abstractmethod
    def read(self, report: Any, last_action: str | None, kept: Hashable) -> tuple[Observation, Any]:
        """Turn a running agent's report into an observation.

        `kept` is the second result of the call before, or None at the start. It carries the
        tracked atoms.
        """


def true_atoms(report: Mapping[str, object] | Iterable[str] | str) -> frozenset[str]:
    """The atoms that a report gives as true: it maps atoms to values, or lists the true ones."""
    if isinstance(report, Mapping):
        return frozenset(atom for atom, value in report.items() if value)
    return frozenset([report] if isinstance(report, str) else report or ())
