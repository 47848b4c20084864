"""Which atoms of a task can ever be true, and which can ever be false."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

from vplan.search.shared.strategy import Effort
from vplan.space.conditions import ALWAYS, Atoms, Condition, atoms_read
from vplan.space.effects import parts
from vplan.space.facts import Fact
from vplan.space.task import Task

_CHECK = 0.1
"""What a look at one condition costs, where working out a transition costs 1."""


class Possible:
    """It may allow too much, but never too little: what it rules out is ruled out for good.

    `states` are all the states that can be reached, if it was made from a list of them.
    """

    def __init__(
        self, task: Task, ever: Iterable[int], always: Iterable[int], states: Sequence[Atoms] = ()
    ) -> None:
        self._task = task
        self.ever, self.always = set(ever), set(always)
        self.states = states

    def allows(self, condition: Condition | None, value: bool = True) -> bool:
        """Whether a ground condition might have a value, each atom being taken by itself."""
        if condition is None:
            return not value
        true, false, disjunctions = condition
        inner = (
            (any if part.positive == value else all)(
                self.allows(option, part.positive == value) for option in part.options
            )
            for part in disjunctions
        )
        if value:
            return self.ever.issuperset(true) and self.always.isdisjoint(false) and all(inner)
        return not (self.always.issuperset(true) and self.ever.isdisjoint(false)) or any(inner)

    @cached_property
    def _numbers(self) -> dict[Fact, int]:
        return {fact: atom for atom, fact in enumerate(self._task.atoms)}

    def can_be(self, fact: Fact, value: bool) -> bool:
        """Whether a fact might have a value."""
        if (fixed := self._fixed(fact)) is not None:
            return fixed == value
        atom = self._numbers[fact]
        return atom in self.ever if value else atom not in self.always

    def together(self, tests: Sequence[tuple[Fact, bool]], budget: Effort) -> bool:
        """Whether one of the `states` gives some facts these values, each of which is possible."""
        budget.spend(_CHECK * len(self.states))
        moving = [(self._numbers[f], value) for f, value in tests if self._fixed(f) is None]
        return any(all((atom in s) == value for atom, value in moving) for s in self.states)

    def _fixed(self, fact: Fact) -> bool | None:
        if fact[0] == "=":
            return fact[1] == fact[2]
        if fact[1:] in self._task.constant.get(fact[0], ()):
            return True
        return None if fact in self._numbers else False

    def rows(self, predicate: str) -> Iterator[tuple[str, ...]]:
        """The arguments with which a predicate might be true."""
        yield from self._task.constant.get(predicate, ())
        facts = map(self._task.atoms.__getitem__, sorted(self.ever))
        yield from (fact[1:] for fact in facts if fact[0] == predicate)


def among(task: Task, states: Sequence[Atoms]) -> Possible:
    """What is possible in a closed set of states."""
    return Possible(task, frozenset().union(*states), frozenset.intersection(*states), states)


class Relaxed:
    """Lets every outcome of every action add to what is possible, and nothing take from it."""

    def __init__(self, task: Task, budget: Effort) -> None:
        self._task = task
        self._derived = task.derived()
        self._steps: list[tuple[Condition, Condition, Collection[int], Collection[int]]] = []
        self._readers: dict[int, list[int]] = defaultdict(list)
        for stratum in task.strata:
            for body, head in stratum.rules.entries:
                self._add(ALWAYS, body, (head,), (), budget)
        for action in task.actions.values():
            for guard, _, adds, deletes in parts(action.effect):
                self._add(action.precondition, guard, adds, deletes, budget)

    def _add(
        self,
        precondition: Condition,
        guard: Condition,
        adds: Collection[int],
        deletes: Collection[int],
        budget: Effort,
    ) -> None:
        read = {*atoms_read(precondition), *atoms_read(guard)}
        budget.spend(_CHECK * (1 + len(read)))
        for atom in read:
            self._readers[atom].append(len(self._steps))
        self._steps.append((precondition, guard, adds, deletes))

    def after(self, ever: Atoms, always: Atoms, budget: Effort) -> Possible:
        """What is possible from states that have all of `always`, and nothing outside `ever`."""
        found = Possible(self._task, ever, always - self._derived)
        waiting, done = dict.fromkeys(range(len(self._steps))), set[int]()
        while waiting:
            changed: list[int] = []
            for step in waiting:
                precondition, guard, adds, deletes = self._steps[step]
                choices = sum(len(part.options) for part in precondition[2] + guard[2])
                budget.spend(_CHECK * (1 + choices))
                if found.allows(precondition) and found.allows(guard):
                    done.add(step)
                    changed += [atom for atom in adds if atom not in found.ever]
                    changed += found.always.intersection(deletes)
                    found.ever.update(adds)
                    found.always.difference_update(deletes)
            waiting = {s: None for a in changed for s in self._readers.get(a, ()) if s not in done}
        return found
