"""The states that a running agent may be in, given all that it has done and observed."""

from typing import Protocol

from vplan.space.interface import Observation, State, StateSpace
from vplan.space.task import Task


class PossibleStates(Protocol):
    """At first they are the starts."""

    def advance(self, action: str | None, observation: Observation) -> bool:
        """Take in an action, or None at the start, and what was observed after it.

        If no state agrees with that, nothing changes and the result is false.
        """


def possible_states(space: StateSpace) -> PossibleStates:
    """One by one if the starts are few, and otherwise as a BDD."""
    return _Listed(space) if space.task is None or space.listable() else _Many(space, space.task)


class _Listed:
    def __init__(self, space: StateSpace) -> None:
        self._space = space
        self._states: set[State] = set(space.initial_states())

    def advance(self, action: str | None, observation: Observation) -> bool:
        space, (seen, sensed), states = self._space, observation, self._states
        if action is not None:
            states = {
                outcome
                for state in states
                for outcome in space.successors(state, action)
                if space.observe == "all" or sensed in space.sensed(action, outcome)
            }
        states = {state for state in states if space.seen(state) == seen}
        self._states = states or self._states
        return bool(states)


class _Many:
    def __init__(self, space: StateSpace, task: Task) -> None:
        from vplan.space.symbolic.diagrams import enough_nodes
        from vplan.space.symbolic.space import symbolic

        self._space, self._guard = space, enough_nodes
        with self._guard():
            self._sets = symbolic(space, task)
        self._states = self._sets.starts

    def advance(self, action: str | None, observation: Observation) -> bool:
        sets, (seen, sensed), (known, hidden) = self._sets, observation, self._states
        with self._guard():
            if action is not None:
                hidden &= sets.applicable(action, known)
                if not hidden.satisfiable():
                    return False
                known, hidden = after = sets.after(action, self._states._replace(hidden=hidden))
                if self._space.observe != "all":
                    hidden = dict(sets.sensing(action, after)).get(sensed, sets.false)
            true = tuple(atom for name, atom in sets.watched.items() if name in seen)
            false = frozenset(sets.watched.values()).difference(true)
            hidden &= sets.variables.holds((true, false, ()), known)
        if not hidden.satisfiable() or self._space.seen(known.union(true)) != seen:
            return False
        self._states = self._states._replace(known=known, hidden=hidden)
        return True
