"""A task's state space, a set of states at a time."""

import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from vplan.space.conditions import Atoms, atoms_read
from vplan.space.effects import parts
from vplan.space.facts import fact_name
from vplan.space.interface import Sensed, StateSpace
from vplan.space.symbolic.diagrams import Bdd
from vplan.space.symbolic.transition import Transition
from vplan.space.symbolic.variables import Variables
from vplan.space.task import Task

T = TypeVar("T")


class States(NamedTuple):
    """A set of states that agree on the atoms that follow from the agent's own actions."""

    known: Atoms
    hidden: Bdd


class SymbolicSpace:
    """`work` counts the atoms and nodes handled, for a caller that has to pay for them."""

    def __init__(self, space: StateSpace, task: Task) -> None:
        self.variables = variables = Variables(task)
        self.true, self.false = variables.diagrams.true, variables.diagrams.false
        self.starts = States(task.starts.sure - variables.hidden, variables.starts)
        self.watched = {
            name: atom
            for atom in sorted(variables.hidden | variables.derived)
            if space.can_see(name := fact_name(task.atoms[atom]))
        }
        """The atoms that the controller sees although they are not known beforehand."""
        self.work = len(task.actions) + 5 * len(variables.hidden)
        self._task = task
        self._reads: dict[str, Atoms] = {}
        self._transitions: dict[tuple[str, Atoms], Transition] = {}
        self._goals: dict[Atoms, Bdd] = {}

    def goal(self, known: Atoms) -> Bdd:
        """Where the goal holds."""
        if known not in self._goals:
            self._goals[known] = self.variables.holds(self._task.goal, known)
        return self._goals[known]

    def applicable(self, action: str, known: Atoms) -> Bdd:
        """Where an action applies."""
        found = self._task.actions.get(action)
        return self.variables.holds(found and found.precondition, known)

    def transition(self, action: str, known: Atoms) -> Transition:
        """An action is compiled once for each value of the known atoms that its effect reads."""
        effect, variables = self._task.actions[action].effect, self.variables
        if action not in self._reads:
            reads = frozenset(atom for guard, *_ in parts(effect) for atom in atoms_read(guard))
            derives = not reads.isdisjoint(variables.derived)
            self._reads[action] = reads | variables.read_by_rules if derives else reads
        if (key := (action, known & self._reads[action])) not in self._transitions:
            self._transitions[key] = Transition(variables, effect, known)
            self.work += 4 + 2 * self._transitions[key].size
        variables.diagrams.tidy()
        return self._transitions[key]

    def after(self, action: str, states: States) -> States:
        """All the outcomes of an action."""
        transition = self.transition(action, states.known)
        return States(transition.known_after(states.known), transition.image(states.hidden))

    def sensing(self, action: str, states: States) -> list[tuple[Sensed, Bdd]]:
        """The states after an action, by what it has sensed in them."""
        senses, holds = self._task.actions[action].senses, self.variables.holds
        return self._split(states.hidden, [(a, holds(test, states.known)) for a, test in senses])

    def seeing(self, atoms: Iterable[int], states: States) -> list[tuple[Atoms, Bdd]]:
        """The states by which of some atoms are true. The known ones are added to each answer."""
        tests = [(atom, self.variables.holds(((atom,), (), ()), states.known)) for atom in atoms]
        return [
            (
                states.known.union([a for a, true in values if true]) if values else states.known,
                part,
            )
            for values, part in self._split(states.hidden, tests)
        ]

    def _split(
        self, states: Bdd, tests: Sequence[tuple[T, Bdd]]
    ) -> list[tuple[tuple[tuple[T, bool], ...], Bdd]]:
        found: list[tuple[tuple[tuple[T, bool], ...], Bdd]] = [((), states)]
        for name, test in tests:
            self.work += len(found)
            found = [
                ((*values, (name, value)), narrower)
                for values, part in found
                for value, narrower in ((True, part & test), (False, part & ~test))
                if narrower.satisfiable()
            ]
        return found if states.satisfiable() else []


_BUILT: WeakKeyDictionary[StateSpace, tuple[int, SymbolicSpace]] = WeakKeyDictionary()


def symbolic(space: StateSpace, task: Task) -> SymbolicSpace:
    """A space's symbolic form. It is built once in each process, since oxidd has threads."""
    if space not in _BUILT or _BUILT[space][0] != os.getpid():
        _BUILT[space] = os.getpid(), SymbolicSpace(space, task)
    return _BUILT[space][1]


def discard(space: StateSpace) -> None:
    """Free a space's BDDs, once they have outgrown their room."""
    _BUILT.pop(space, None)
