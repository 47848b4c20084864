"""The part of a state space that a search has touched, with states and observations numbered."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from vplan.space.interface import Observation, State, StateSpace

Situation = tuple[int, int]
"""A state, and the observation that the controller has on arriving there."""


class Explored:
    """Asks the space each question once."""

    def __init__(self, space: StateSpace, goal: str) -> None:
        self.space = space
        self.goal = goal
        self.states: list[State] = []
        self.observations: list[Observation] = []
        self.transitions = 0
        """How many outcomes have been worked out: the measure of effort spent on exploring."""
        self._numbers: dict[State, int] = {}
        self._observation_numbers: dict[Observation, int] = {}
        self._goals: dict[int, bool] = {}
        self._actions: dict[int, Sequence[str]] = {}
        self._successors: dict[tuple[int, str], Sequence[int]] = {}
        self._arrivals: dict[tuple[int, str], Sequence[Situation]] = {}
        self._plain: dict[int, Situation] = {}
        self._sees_all = space.observe == "all"
        self.ends_at_goal = goal == "reached" or self._sees_all

    def number(self, state: State) -> int:
        """The number of a state."""
        number = self._numbers.get(state)
        if number is None:
            number = self._numbers[state] = len(self.states)
            self.states.append(state)
        return number

    @cached_property
    def initial(self) -> list[int]:
        """The initial states."""
        return list(dict.fromkeys(map(self.number, self.space.initial_states())))

    def is_goal(self, state: int) -> bool:
        """Whether the goal holds."""
        if state not in self._goals:
            self._goals[state] = self.space.is_goal(self.states[state])
        return self._goals[state]

    def is_final(self, state: int) -> bool:
        """Whether an execution ends here whatever the memory, so nothing beyond matters."""
        return self.ends_at_goal and self.is_goal(state)

    def actions(self, state: int) -> Sequence[str]:
        """The applicable actions; none in a final state."""
        if state not in self._actions:
            final = self.is_final(state)
            self._actions[state] = () if final else self.space.actions(self.states[state])
        return self._actions[state]

    def successors(self, state: int, action: str) -> Sequence[int]:
        """The outcomes of an action; none if it is not applicable."""
        found = self._successors.get((state, action))
        if found is None:
            found = list(map(self.number, self.space.successors(self.states[state], action)))
            self._successors[state, action] = found
            self.transitions += len(found)
        return found

    def observation_number(self, observation: Observation) -> int:
        """The number of an observation."""
        number = self._observation_numbers.setdefault(observation, len(self.observations))
        if number == len(self.observations):
            self.observations.append(observation)
        return number

    def _seen(self, state: int) -> Situation:
        situation = state, self.observation_number((self.space.seen(self.states[state]), ()))
        self._plain[state] = situation
        return situation

    def start(self, state: int) -> Situation:
        """The situation of starting in a state, or of arriving there without sensing."""
        return self._plain.get(state) or self._seen(state)

    def arrivals(self, state: int, action: str) -> Sequence[Situation]:
        """The situations that an action can lead to. Who sees all learns nothing by sensing."""
        found = self._arrivals.get((state, action))
        if found is None:
            space, states, outcomes = self.space, self.states, self.successors(state, action)
            if self._sees_all or not (outcomes and space.senses(action)):
                plain = self._plain.get
                found = [plain(outcome) or self._seen(outcome) for outcome in outcomes]
            else:
                found = [
                    (outcome, self.observation_number((space.seen(states[outcome]), sensed)))
                    for outcome in outcomes
                    for sensed in space.sensed(action, states[outcome])
                ]
            self._arrivals[state, action] = found
        return found

    def reachable(self, starts: Iterable[int], budget: float = float("inf")) -> list[int] | None:
        """All states that the starts lead to; None if that takes over `budget` transitions.

        A transition between states of hundreds of atoms counts as several.
        """
        queue = list(dict.fromkeys(starts))
        found = set(queue)
        if self.space.task is not None and queue:
            budget /= 1 + len(self.states[queue[0]]) // 50
        for state in queue:
            for action in self.actions(state):
                for successor in self.successors(state, action):
                    budget -= 1
                    if successor not in found:
                        found.add(successor)
                        queue.append(successor)
            if budget < 0:
                return None
        return queue
