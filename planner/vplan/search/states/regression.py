"""What it is about a state that makes a condition hold, or an action do what it does there."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from vplan.space.conditions import Atoms, Condition, atoms_read, satisfied
from vplan.space.effects import Effect, changes
from vplan.space.task import Task


class PartialState(NamedTuple):
    """All the states in which some basic atoms are true and some others false."""

    true: set[int]
    false: set[int]

    def covers(self, state: Atoms) -> bool:
        """Whether a state is one of them."""
        return self.true <= state and self.false.isdisjoint(state)


class Regression:
    """Each answer is a partial state that covers the state asked about."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._derived = task.derived()
        self._bases: dict[int, Atoms] = {}

    def of_goal(self, state: Atoms) -> PartialState:
        """Goal states, around one that is."""
        assert self._task.goal is not None
        found = PartialState(set(), set())
        self._why_true(self._task.goal, state, found)
        return found

    def of_action(self, name: str, state: Atoms) -> PartialState:
        """States in which the action applies, and has the same effects as in this one."""
        action, found = self._task.actions[name], PartialState(set(), set())
        self._why_true(action.precondition, state, found)
        self._fix_guards(action.effect, state, found)
        return found

    def assigned(self, name: str, state: Atoms, successor: Atoms) -> Atoms:
        """The atoms that get their value from the action, whichever way it leads to `successor`."""
        gained, lost = successor - state - self._derived, state - successor - self._derived
        ways = [
            frozenset([*adds, *deletes])
            for adds, deletes in changes(self._task.actions[name].effect, state)
            if set(adds) - state == gained and set(deletes).difference(adds) & state == lost
        ]
        return ways[0].intersection(*ways)

    def _fix_guards(self, effect: Effect, state: Atoms, found: PartialState) -> None:
        _, _, conditional, choices = effect
        for guard, inner in conditional.entries if conditional is not None else ():
            if satisfied(guard, state):
                self._why_true(guard, state, found)
                self._fix_guards(inner, state, found)
            else:
                self._why_false(guard, state, found)
        for choice in choices:
            for branch in choice:
                self._fix_guards(branch, state, found)

    def _why_true(self, condition: Condition, state: Atoms, found: PartialState) -> None:
        true, false, disjunctions = condition
        for atom in (*true, *false):
            self._fix(atom, state, found)
        for part in disjunctions:
            self._fix_options(part.options, state, found)

    def _why_false(self, condition: Condition, state: Atoms, found: PartialState) -> None:
        true, false, disjunctions = condition
        wrong = [atom for atom in true if atom not in state] + sorted(state.intersection(false))
        if not wrong:
            part = next(part for part in disjunctions if not part.satisfied(state))
            self._fix_options(part.options, state, found)
        elif found.true.isdisjoint(wrong) and found.false.isdisjoint(wrong):
            self._fix(wrong[0], state, found)

    def _fix_options(self, options: Sequence[Condition], state: Atoms, found: PartialState) -> None:
        holding = next((option for option in options if satisfied(option, state)), None)
        if holding is not None:
            self._why_true(holding, state, found)
        else:
            for option in options:
                self._why_false(option, state, found)

    def _fix(self, atom: int, state: Atoms, found: PartialState) -> None:
        if atom in self._derived:
            basis = self._basis(atom)
            found.true.update(basis & state)
            found.false.update(basis - state)
        else:
            (found.true if atom in state else found.false).add(atom)

    def _basis(self, derived: int) -> Atoms:
        """The basic atoms on which a derived one depends."""
        if derived not in self._bases:
            met, queue = {derived}, [derived]
            for atom in queue:
                queue += (new := self._read_for.get(atom, set()) - met)
                met |= new
            self._bases[derived] = frozenset(met - self._derived)
        return self._bases[derived]

    @cached_property
    def _read_for(self) -> dict[int, set[int]]:
        found: dict[int, set[int]] = defaultdict(set)
        for stratum in self._task.strata:
            for body, head in stratum.rules.entries:
                found[head].update(atoms_read(body))
        return found
