"""The state space of a ground task. A state is the frozenset of its true atoms, derived too."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from itertools import compress, count
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from vplan.errors import InputError, TooLargeError
from vplan.kernels.successors import Stepper
from vplan.space.conditions import Atoms, Index, satisfied
from vplan.space.effects import changes, thin_out
from vplan.space.facts import Fact, fact_name
from vplan.space.interface import (
    NOTHING_SENSED,
    Observation,
    Picture,
    Sensed,
    StateSpace,
    true_atoms,
)
from vplan.space.task import Task

if TYPE_CHECKING:
    from random import Random

Painter = Callable[[frozenset[Fact], frozenset[Fact]], Picture]
"""Draws a state, given the facts that never change and the state's true atoms."""


class TaskSpace(StateSpace):
    """`observe` may be None, for the mode that suits the task."""

    task: Task

    def __init__(self, task: Task, observe: str | None, painter: Painter | None = None) -> None:
        self.task = task
        self.observe = observe or default_observe(task)
        self._painter = painter
        self._actions = task.actions
        self._derived = task.derived()
        self._stepper = Stepper(tuple(task.strata), self._derived, thin_out)
        self._derive: Callable[[Atoms], Atoms] = self._stepper.derive
        self._atom_name = cache(lambda atom: fact_name(task.atoms[atom]))
        self._views: dict[Atoms, frozenset[str]] = {}
        self._declared = frozenset(task.observable or ())
        self._tracked: Atoms = frozenset()
        if self.observe == "tracked":
            self._tracked = frozenset(range(len(task.atoms))) - task.untracked() - self._derived
        if self.observe == "all":
            self._visible = frozenset(range(len(task.atoms)))
        else:
            declared = compress(count(), map(self._declared.__contains__, task.atoms))
            self._visible = self._tracked.union(declared if self._declared else ())

    @cached_property
    def _applicable(self) -> Index[int]:
        return Index(list(zip(map(itemgetter(0), self._actions.values()), count())))

    @cached_property
    def _names(self) -> list[str]:
        return list(self._actions)

    @cached_property
    def _initial(self) -> Sequence[Atoms]:
        listed = self.task.starts.listed
        return list(map(self._derive, listed)) if self._derived else listed

    def initial_states(self) -> Sequence[Atoms]:
        return self._initial

    def count_starts(self) -> int:
        return self.task.starts.count

    def listable(self) -> bool:
        return self.task.starts.listable

    def draw_start(self, chance: "Random") -> Atoms:
        return self._derive(self.task.starts.draw(chance))

    def actions(self, state: Atoms) -> Sequence[str]:
        return list(map(self._names.__getitem__, sorted(self._applicable.matches(state))))

    def successors(self, state: Atoms, action: str) -> Sequence[Atoms]:
        if (found := self._actions.get(action)) is None:
            return ()
        try:
            return self._stepper.successors(found, state)
        except TooLargeError as error:
            raise TooLargeError(f"the action {action} {error.cause}") from None

    def is_goal(self, state: Atoms) -> bool:
        return self.task.goal is not None and satisfied(self.task.goal, state)

    def _named(self, atoms: Iterable[int]) -> frozenset[str]:
        return frozenset(map(self._atom_name, atoms))

    def seen(self, state: Atoms) -> frozenset[str]:
        visible = state & self._visible
        view = self._views.get(visible)
        if view is None:
            view = self._views[visible] = self._named(visible)
        return view

    def sensed(self, action: str, state: Atoms) -> Sequence[Sensed]:
        if not (senses := self._actions[action].senses):
            return NOTHING_SENSED
        return (tuple((atom, bool(test and satisfied(test, state))) for atom, test in senses),)

    def senses(self, action: str) -> bool:
        return bool(self._actions[action].senses)

    def describe(self, state: Atoms) -> str:
        return " ".join(sorted(self._named(state - self._derived))) or "(no atom is true)"

    def spelling(self, name: str) -> str:
        return fact_name(_fact(name))

    @cached_property
    def _numbers(self) -> dict[Fact, int]:
        return dict(zip(self.task.atoms, count()))

    def can_see(self, atom: str) -> bool:
        if (fact := _fact(atom)) in self._declared:
            return True
        if fact in self._numbers:
            return self._numbers[fact] in self._visible
        return self.observe != "declared" and self.task.is_fact(fact)

    @cached_property
    def _sensable(self) -> set[str]:
        return {atom for action in self._actions.values() for atom, _ in action.senses}

    def can_sense(self, atom: str) -> bool:
        return atom in self._sensable

    def always_true(self, atom: str) -> bool:
        fact = _fact(atom)
        return bool(fact) and fact[1:] in self.task.constant.get(fact[0], ())

    @cached_property
    def _constant_facts(self) -> frozenset[Fact]:
        return frozenset((name, *row) for name, rows in self.task.constant.items() for row in rows)

    def picture(self, state: Atoms) -> Picture | None:
        if self._painter is None:
            return None
        return self._painter(self._constant_facts, frozenset(self.task.atoms[a] for a in state))

    @cached_property
    def _stand_in(self) -> Atoms:
        from random import Random

        return self.draw_start(Random(0))

    def read(self, report: Any, last_action: str | None, kept: Hashable) -> tuple[Observation, Any]:
        true = frozenset(map(self.spelling, true_atoms(report)))
        for name in true:
            if not self.task.is_fact(_fact(name)):
                raise InputError(f"the observation has {name}, which is no atom of the problem")
        # Any state that agrees on the tracked atoms changes them alike, so one stands for all.
        stand_in, sensed = self._stand_in, NOTHING_SENSED[0]
        if last_action is not None:
            assert isinstance(kept, frozenset)
            action = self._actions[last_action]
            new, gone = changes(action.effect, kept)[0]
            stand_in = self._derive((kept - self._derived).difference(gone).union(new))
            sensed = tuple((atom, atom in true) for atom, _ in action.senses)
            if isinstance(report, Mapping):
                for atom in {atom for atom, _ in sensed} - set(map(self.spelling, report)):
                    raise InputError(f"{last_action} senses {atom}, but the observation omits it")
        reported = {self._numbers.get(_fact(name), -1) for name in true} & self._visible
        seen = self._named((reported - self._tracked) | (stand_in & self._tracked))
        return (seen, sensed), stand_in


def default_observe(task: Task) -> str:
    """The observation mode that a task's own text calls for."""
    if task.observable is not None:
        return "declared"
    hidden_start = not task.start_is_seen and task.starts.count > 1
    return "tracked" if hidden_start or task.senses() else "all"


def _fact(name: str) -> Fact:
    return tuple(name.lower().strip().removeprefix("(").removesuffix(")").split())
