"""Drop the atoms that no longer matter: those that no action can ever read again.

An action can still happen only if its true preconditions are reachable with deletes ignored.
More atoms make more actions reachable. So a state that has all the atoms of a simplified state
keeps them all, which is what lets a rule tell simplified states apart by their true atoms.
"""

from vplan.space.conditions import Atoms
from vplan.space.task import Task


class Relevance:
    """Maps each state to one with the same plans."""

    def __init__(self, task: Task) -> None:
        derived = task.derived()
        actions = list(task.actions.values())
        needs = [set(action.precondition[0]) - derived or {-1} for action in actions]
        self._counts = list(map(len, needs))
        self._adds = [action.adds() for action in actions]
        self._watchers: list[list[int]] = [[] for _ in range(len(task.atoms) + 1)]
        self._readers: list[list[int]] = [[] for _ in task.atoms]
        for number, action in enumerate(actions):
            for atom in needs[number]:
                self._watchers[atom].append(number)
            for atom in action.reads():
                self._readers[atom].append(number)
        self._kept = task.always_read()

    def simplify(self, state: Atoms) -> Atoms:
        """The state without the atoms that no longer matter."""
        counts, reached, queue = self._counts[:], set(state), [-1, *state]
        for atom in queue:
            for action in self._watchers[atom]:
                counts[action] -= 1
                if not counts[action] and not self._adds[action] <= reached:
                    queue += self._adds[action] - reached
                    reached |= self._adds[action]
        idle = [a for a in state - self._kept if all(map(counts.__getitem__, self._readers[a]))]
        return state.difference(idle) if idle else state
