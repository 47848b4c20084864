"""The game over beliefs: the sets of states that the agent may be in, given what it has seen."""

from collections.abc import Sequence
from functools import cached_property

from vplan.search.beliefs.sets import Members, Sets, Split

Branches = dict[int, int]
"""The belief after each observation."""

OVER = 0
"""The empty belief: the execution has ended, because it has entered a goal state."""


class Lost(Exception):
    """An initial belief is dead."""


class Beliefs:
    """Numbers the beliefs as it meets them, and asks the sets each question once."""

    def __init__(self, sets: Sets, strong: bool = False) -> None:
        self.sets = sets
        self.strong = strong
        self.dead: set[int] = set()
        """The beliefs that are proved to have no plan."""
        self.explored = sets.explored
        self.members: list[Members] = [None]
        self.origins: dict[int, tuple[int, str, int]] = {}
        """The belief, action and observation by which each was first met, the initial aside."""
        self._numbers: dict[Members, int] = {}
        self._goals = {OVER: True}
        self._sizes: dict[int, float] = {}
        self._actions: dict[int, Sequence[str]] = {}
        self._moves: dict[tuple[int, str], tuple[Branches, list[int]]] = {}

    @cached_property
    def start(self) -> Branches:
        """The initial beliefs, by what is seen at first."""
        return self._numbered(self.sets.start(), None)[0]

    def _numbered(self, split: Split, move: tuple[int, str] | None) -> tuple[Branches, list[int]]:
        branches = {}
        for seen, states in split.parts.items():
            number = branches[seen] = self._numbers.setdefault(states, len(self.members))
            if number == len(self.members):
                self.members.append(states)
                if move is not None:
                    self.origins[number] = (*move, seen)
        return branches, [*dict.fromkeys(branches.values()), *[OVER] * split.ends]

    def is_goal(self, belief: int) -> bool:
        """Whether the agent knows that it is at the goal."""
        if belief not in self._goals:
            self._goals[belief] = self.sets.is_goal(self.members[belief])
        return self._goals[belief]

    def size(self, belief: int) -> float:
        """The number of states."""
        if belief not in self._sizes:
            self._sizes[belief] = self.sets.size(self.members[belief])
        return self._sizes[belief]

    def actions(self, belief: int) -> Sequence[str]:
        """The actions that are applicable in every state."""
        if belief not in self._actions:
            states = self.members[belief]
            of_one = self.explored.actions(self.sets.pick(states))
            self._actions[belief] = [a for a in of_one if self.sets.allows(states, a)]
        return self._actions[belief]

    def _move(self, belief: int, action: str) -> tuple[Branches, list[int]]:
        if (move := (belief, action)) not in self._moves:
            states = self.members[belief]
            allowed = self.sets.allows(states, action)
            split = self.sets.after(states, action) if allowed else Split({}, False)
            self._moves[move] = self._numbered(split, move)
        return self._moves[move]

    def branches(self, belief: int, action: str) -> Branches:
        """What may be observed after an action, and the belief that follows each observation."""
        return self._move(belief, action)[0]

    def successors(self, belief: int, action: str) -> Sequence[int]:
        """The beliefs that may follow an action; none if it may be inapplicable."""
        return self._move(belief, action)[1]

    def safe_successors(self, belief: int, action: str) -> Sequence[int]:
        """The same, but none if the action is known to risk a dead end or a forbidden cycle."""
        successors = self.successors(belief, action)
        if not self.dead.isdisjoint(successors) or (self.strong and belief in successors):
            return ()
        return successors

    def check_start(self) -> None:
        """Raise `Lost` if an initial belief is known to be dead."""
        if not self.dead.isdisjoint(self.start.values()):
            raise Lost
