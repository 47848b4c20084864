"""List a whole deterministic space as plain rows, which is far quicker than exploring it."""

from itertools import count
from typing import NamedTuple

from vplan.space.explored import Explored
from vplan.space.interface import NOTHING_SENSED, Sensed, State


class Look(NamedTuple):
    """All that there is to know of a situation, but for where its actions lead."""

    observation: int
    actions: tuple[str, ...]
    is_goal: bool
    is_final: bool


class Listing:
    """Situations are numbered as they are found, the `starts` first.

    Each has one of the `looks`, and in `successors` a situation for each action of that look.
    """

    def __init__(self, explored: Explored) -> None:
        self._explored = explored
        self.situations: list[tuple[State, Sensed]] = [
            (state, ()) for state in dict.fromkeys(explored.space.initial_states())
        ]
        self.starts = len(self.situations)
        self.looks: list[Look] = []
        self.look_of: list[int] = []
        self.successors: list[list[int]] = []
        self.transitions = 0
        self.deterministic = True
        """False once an action has had two outcomes. The listing ends there."""
        self._numbers = dict(zip(self.situations, range(self.starts), strict=True))
        self._look_numbers: dict[object, int] = {}

    @property
    def complete(self) -> bool:
        """Whether every situation has its successors."""
        return len(self.successors) == len(self.situations)

    def extend(self, transitions: float) -> None:
        """Go on until so many transitions are listed in all, or there are no more."""
        space, situations, numbers = self._explored.space, self.situations, self._numbers
        successors, ends_at_goal = space.successors, self._explored.ends_at_goal
        sensing: list[list[tuple[str, bool]]] = [self._sensing(look) for look in self.looks]
        for position in count(len(self.successors)):
            if position == len(situations) or self.transitions > transitions:
                return
            state, sensed = situations[position]
            is_goal = space.is_goal(state)
            actions = () if is_goal and ends_at_goal else tuple(space.actions(state))
            key = space.seen(state), sensed, actions, is_goal
            if (look := self._look_numbers.get(key)) is None:
                look = self._look_numbers[key] = len(self.looks)
                observation = self._explored.observation_number(key[:2])
                self.looks.append(Look(observation, actions, is_goal, is_goal and ends_at_goal))
                sensing.append(self._sensing(self.looks[-1]))
            row = []
            for action, senses in sensing[look]:
                outcomes = successors(state, action)
                signals = space.sensed(action, outcomes[0]) if senses else NOTHING_SENSED
                if len(outcomes) > 1 or len(signals) > 1:
                    self.deterministic = False
                    return
                if (number := numbers.get(arrival := (outcomes[0], signals[0]))) is None:
                    number = numbers[arrival] = len(situations)
                    situations.append(arrival)
                row.append(number)
            self.look_of.append(look)
            self.successors.append(row)
            self.transitions += len(row)

    def _sensing(self, look: Look) -> list[tuple[str, bool]]:
        """Each action, and whether it may sense. Who sees all learns nothing by that."""
        space = self._explored.space
        return [(a, space.observe != "all" and space.senses(a)) for a in look.actions]
