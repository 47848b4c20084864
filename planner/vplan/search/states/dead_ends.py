"""The moves that are still worth trying, given the dead ends met so far."""

from collections.abc import Sequence

from vplan.search.shared.relaxation import Relaxation, RelaxedStep
from vplan.search.states.regression import PartialState
from vplan.search.states.traps import Traps
from vplan.space.conditions import satisfied
from vplan.space.explored import Explored
from vplan.space.task import Task


class SafeMoves:
    """`task` may have only some of the space's actions. Without one, nothing guides the search."""

    def __init__(self, explored: Explored, task: Task | None, strong: bool) -> None:
        self.explored = explored
        self.task = task
        self.strong = strong
        self.dead: set[int] = set()
        self._relaxation = Relaxation(task) if task else None
        self._traps = Traps(task, self._relaxation) if task and self._relaxation else None
        self._distances: dict[int, int] = {}
        self._cost = 0.0
        self._move_cost = move_cost(explored)

    def cost(self) -> float:
        """The work done since the last call."""
        cost, self._cost = self._cost, 0.0
        return cost + 1

    def actions(self, state: int) -> Sequence[str]:
        """The applicable actions."""
        found = self.explored.actions(state)
        self._cost += self._move_cost + len(found) / 8
        if self.task is None or self.task is self.explored.space.task:
            return found
        return list(filter(self.task.actions.__contains__, found))

    def applies(self, state: int, action: str) -> bool:
        """Whether an action of the task is applicable."""
        assert self.task is not None
        return satisfied(self.task.actions[action].precondition, self.explored.states[state])

    def outcomes(self, state: int, action: str) -> Sequence[int]:
        """The outcomes of an action; none if it is known to risk a dead end."""
        found = self.explored.successors(state, action)
        self._cost += self._move_cost * len(found)
        if (self.strong and state in found) or (self.dead and any(map(self.is_dead, found))):
            return ()
        return found

    def is_dead(self, state: int) -> bool:
        """Whether a state is known to have no plan."""
        if state not in self.dead and self._traps and self._traps.hold(self.explored.states[state]):
            self.dead.add(state)
        return state in self.dead

    def relaxed_plan(
        self, state: int, target: PartialState | None = None, additive: bool = False
    ) -> list[RelaxedStep] | None:
        """A relaxed plan for the target, or for the goal."""
        if self._relaxation is None:
            return []
        true, false = target or (None, ())
        found = self._relaxation.plan(self.explored.states[state], true, false, additive)
        self._cost += 2 * self._move_cost + self._relaxation.work() / 400 + len(found or ()) / 8
        if found is None and target is None:
            self.dead.add(state)
        return found

    def distance(self, state: int) -> int | None:
        """A guess at the steps to the goal. None if the state proves dead, which is learnt from."""
        if state not in self._distances:
            if (found := self.relaxed_plan(state)) is None:
                assert self._traps is not None and self.task is not None
                if not self._traps.hold(self.explored.states[state]):
                    self._traps.learn(self.explored.states[state])
                    self._cost += len(self.task.actions) / 8
                    self._distances.clear()
                return None
            self._distances[state] = len(found)
        return None if state in self.dead else self._distances[state]


def move_cost(explored: Explored) -> float:
    """What one transition costs. Between states of hundreds of atoms it counts as several."""
    return 1 + len(explored.states[explored.initial[0]]) / 100 if explored.space.task else 1
