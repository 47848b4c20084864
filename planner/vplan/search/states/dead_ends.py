"""The moves that are still worth trying, given the dead ends met so far."""

from collections.abc import Sequence

from vplan.search.shared.relaxation import Relaxation, RelaxedStep
from vplan.search.states.regression import PartialState
from vplan.search.states.traps import Traps
from vplan.space.conditions import Atoms, satisfied
from vplan.space.effects import parts
from vplan.space.explored import Explored
from vplan.space.task import Task


class SafeMoves:
    """`task` may have only some of the space's actions. Without one, nothing guides the search."""

    def __init__(self, explored: Explored, task: Task | None, strong: bool) -> None:
        self.explored = explored
        self.task = task
        self.strong = strong
        self.dead: set[int] = set()
        self.lessons = 0
        """How many traps have been learnt."""
        self._relaxation = Relaxation(task) if task else None
        self._traps = Traps(task, self._relaxation) if task and self._relaxation else None
        self._distances: dict[int, int] = {}
        self._changed: dict[str, tuple[Atoms, Atoms]] = {}
        self._checked: dict[int, int] = {}  # against how many traps
        self._cost = self._spent = self._next_lesson = 0.0
        self._move_cost = move_cost(explored)

    def cost(self) -> float:
        """The work done since the last call."""
        cost, self._cost = self._cost, 0.0
        self._spent += cost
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

    def adding(self, state: int, atoms: set[int]) -> list[str]:
        """The applicable actions that may add one of the atoms."""
        return [
            name for name in self.actions(state) if not atoms.isdisjoint(self._changes(name)[0])
        ]

    def goals_undone(self, state: int, relaxed: Sequence[RelaxedStep]) -> int:
        """How many atoms of the goal hold too early: a relaxed plan deletes them for good."""
        assert self.task is not None and self.task.goal is not None
        changes = [self._changes(step.action) for step in relaxed]
        undone = set().union(*(deletes for _, deletes in changes)).intersection(self.task.goal[0])
        return len(undone.difference(*(adds for adds, _ in changes)) & self.explored.states[state])

    def _changes(self, action: str) -> tuple[Atoms, Atoms]:
        """What an action may add, and what it deletes however its choices fall."""
        if action not in self._changed:
            assert self.task is not None
            found = self.task.actions[action]
            deletes = frozenset(
                atom for _, sure, _, gone in parts(found.effect) if sure for atom in gone
            )
            self._changed[action] = found.adds(), deletes
        return self._changed[action]

    def outcomes(self, state: int, action: str) -> Sequence[int]:
        """The outcomes of an action; none if it is known to risk a dead end."""
        found = self.explored.successors(state, action)
        self._cost += self._move_cost * len(found)
        if (self.strong and state in found) or (self.dead and any(map(self.is_dead, found))):
            return ()
        return found

    def is_dead(self, state: int) -> bool:
        """Whether a state is known to have no plan."""
        if self._traps and (checked := self._checked.get(state, 0)) < len(self._traps):
            self._checked[state] = len(self._traps)
            if self._traps.hold(self.explored.states[state], checked):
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
            if self._spent >= self._next_lesson:
                self._learn(state)
        return found

    def relaxed_cost(self) -> int:
        """The sum of the costs of what the last relaxed plan was for."""
        return self._relaxation.cost if self._relaxation else 0

    def distance(self, state: int) -> int | None:
        """A guess at the steps to the goal. None if the state proves dead, which is learnt from."""
        if state not in self._distances:
            if (found := self.relaxed_plan(state)) is None:
                self._learn(state)
                return None
            self._distances[state] = len(found)
        return None if state in self.dead else self._distances[state]

    def _learn(self, dead: int) -> None:
        """This costs a pass over the task. So a search in passing learns only now and then."""
        assert self._traps is not None and self.task is not None
        if not self._traps.hold(self.explored.states[dead]):
            self._traps.learn(self.explored.states[dead])
            self._distances.clear()
            self.lessons += 1
            self._cost += (cost := 50 + len(self.task.actions) / 8)
            self._next_lesson = self._spent + 4 * cost


def move_cost(explored: Explored) -> float:
    """What one transition costs. Between states of hundreds of atoms it counts as several."""
    return 1 + len(explored.states[explored.initial[0]]) / 100 if explored.space.task else 1
