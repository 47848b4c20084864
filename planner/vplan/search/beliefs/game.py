"""The game over beliefs: the sets of states that the agent may be in, given what it has seen."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from vplan.search.shared.strategy import Effort
from vplan.space.explored import Explored, Situation

Branches = dict[int, int]
"""The belief after each observation."""

OVER = 0
"""The empty belief: the execution has ended, because it has entered a goal state."""


class Beliefs:
    """Numbers the beliefs as it meets them, and charges its work to `effort`."""

    def __init__(self, explored: Explored, effort: Effort) -> None:
        self.explored = explored
        self.effort = effort
        self.members: list[frozenset[int]] = []
        self._numbers: dict[frozenset[int], int] = {}
        self._goals: dict[int, bool] = {}
        self._actions: dict[int, Sequence[str]] = {}
        self._moves: dict[tuple[int, str], tuple[Branches, list[int]]] = {}
        self._number(frozenset())
        self.start, self.initial = self._split(map(explored.start, explored.initial))

    def _number(self, states: frozenset[int]) -> int:
        number = self._numbers.setdefault(states, len(self.members))
        if number == len(self.members):
            self.members.append(states)
        return number

    def _split(self, situations: Iterable[Situation]) -> tuple[Branches, list[int]]:
        groups, ending = defaultdict(list), []
        reached = self.explored.goal == "reached"
        for state, observation in situations:
            if reached and self.explored.is_goal(state):
                ending = [OVER]
            else:
                groups[observation].append(state)
        branches = {seen: self._number(frozenset(states)) for seen, states in groups.items()}
        return branches, [*dict.fromkeys(branches.values()), *ending]

    def is_goal(self, belief: int) -> bool:
        """Whether the agent knows that it is at the goal."""
        if belief not in self._goals:
            self._goals[belief] = all(map(self.explored.is_goal, self.members[belief]))
        return self._goals[belief]

    def actions(self, belief: int) -> Sequence[str]:
        """The actions that are applicable in every state."""
        if belief not in self._actions:
            self.effort.spend(len(self.members[belief]))
            first, *others = map(self.explored.actions, self.members[belief])
            common = set(first).intersection(*others)
            self._actions[belief] = [action for action in first if action in common]
        return self._actions[belief]

    def _move(self, belief: int, action: str) -> tuple[Branches, list[int]]:
        if (belief, action) not in self._moves:
            arrivals, states = self.explored.arrivals, self.members[belief]
            self.effort.spend(len(states) + 4)
            found = [situation for state in states for situation in arrivals(state, action)]
            self._moves[belief, action] = self._split(found)
        return self._moves[belief, action]

    def branches(self, belief: int, action: str) -> Branches:
        """What may be observed after an action, and the belief that follows each observation."""
        return self._move(belief, action)[0]

    def successors(self, belief: int, action: str) -> Sequence[int]:
        """The beliefs that may follow an action."""
        return self._move(belief, action)[1]
