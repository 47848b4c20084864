"""The delete relaxation, and FF's relaxed plans (Hoffmann and Nebel).

Facts are the atoms, the negations that some condition needs, and one for each disjunction. Every
outcome of an action counts as available. If the goal is out of reach even so, the state is dead.
"""

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import accumulate, chain
from typing import NamedTuple

from vplan.kernels import check_fits
from vplan.kernels.relaxed import Reach
from vplan.space.conditions import AnyOf, Atoms, Condition
from vplan.space.effects import Effect
from vplan.space.task import Task

Facts = tuple[int, ...]


class RelaxedStep(NamedTuple):
    """An action of a relaxed plan, and an atom that it is there to add (or some other fact)."""

    action: str
    purpose: int


class Relaxation:
    """The relaxed task: operators, each with the facts that it needs and those that it adds."""

    def __init__(self, task: Task) -> None:
        self.negations: dict[int, int] = {}
        """The fact that stands for an atom's being false."""
        self.cost = 0
        """The sum of the costs, by h_add or in layers, of what the last plan was for."""
        self._derived = task.derived()
        self._always, self._never, self._goal = range(len(task.atoms), len(task.atoms) + 3)
        self._fact_count = self._goal + 1
        self._disjunctions: dict[AnyOf | frozenset[int], int] = {}
        self._needs: list[Facts] = []
        self._adds: list[Facts] = []
        self._actions: list[str | None] = []
        self._risky = array("i")
        self._kernel: Reach | None = None
        if task.goal is not None:
            self._add(self._facts(task.goal), (self._goal,))
        for stratum in task.strata:
            for body, head in stratum.rules.entries:
                self._add(self._facts(body), (head,))
        deleted: dict[int, Facts] = {}
        for name, action in task.actions.items():
            needs = self._facts(action.precondition)
            adds, deletes = self._gather(action.effect, needs, name, deleted)
            deleted[self._add(needs, adds, name, bool(action.effect[3]))] = deletes
        negated = frozenset(self.negations)  # only now are they all known
        for operator, deletes in deleted.items() if negated else ():
            if not negated.isdisjoint(deletes):
                self._adds[operator] += self.negated(deletes)

    def _gather(
        self, effect: Effect, needs: Facts, name: str, deleted: dict[int, Facts]
    ) -> tuple[Facts, Facts]:
        """What an effect may add and delete anyway. Each conditional part becomes an operator."""
        adds, deletes, conditional, choices = effect
        for choice in choices:
            for branch in choice:
                plain = branch[2] is None and not branch[3]
                more = branch if plain else self._gather(branch, needs, name, deleted)
                adds, deletes = adds + more[0], deletes + more[1]
        if conditional is not None:
            for guard, inner in conditional.entries:
                both = needs + self._facts(guard)
                added, removed = self._gather(inner, both, name, deleted)
                deleted[self._add(both, added, name, bool(inner[3]))] = removed
        return adds, deletes

    def _add(
        self, needs: Facts, adds: Facts, action: str | None = None, risky: bool = False
    ) -> int:
        self._risky.append(risky)
        self._needs.append(needs or (self._always,))
        self._adds.append(adds)
        self._actions.append(action)
        return len(self._adds) - 1

    def _new_fact(self) -> int:
        self._fact_count += 1
        return self._fact_count - 1

    def _facts(self, condition: Condition) -> Facts:
        """What a condition needs. Negated disjunctions and negated derived atoms are waived."""
        facts, false, disjunctions = condition
        if false:
            for atom in false:
                if atom not in self.negations and atom not in self._derived:
                    self.negations[atom] = self._new_fact()
            facts += self.negated(false)
        for part in disjunctions:
            if part.positive:
                facts += (self._any_of(part, map(self._facts, part.options)),)
        return facts

    def _any_of(self, key: AnyOf | frozenset[int], options: Iterable[Facts]) -> int:
        if key not in self._disjunctions:
            fact = self._disjunctions[key] = self._new_fact()
            for needs in options:
                self._add(needs, (fact,))
        return self._disjunctions[key]

    def negated(self, atoms: Iterable[int]) -> Facts:
        """The facts that say that these atoms are false, as far as there are such facts."""
        return tuple(filter(None, map(self.negations.get, atoms)))

    @property
    def _reach(self) -> Reach:
        if self._kernel is None:
            rows = *_flat(self._needs), *_flat(self._adds)
            self._kernel = Reach(self._fact_count, *rows, self._risky[:])
        return self._kernel

    def _true_facts(self, state: Atoms) -> "array[int]":
        return array("i", [self._always, *state, *self.negated(self.negations.keys() - state)])

    def plan(
        self,
        state: Atoms,
        target: Collection[int] | None = None,
        avoid: Collection[int] = (),
        additive: bool = False,
    ) -> list[RelaxedStep] | None:
        """A relaxed plan for the goal, or for `target` true and `avoid` false; None if none.

        A fact's supporter is the first to reach it or, if `additive`, the cheapest by h_add.
        """
        facts = [self._goal] if target is None else [*sorted(target), *self.negated(avoid)]
        wanted, reach, names = array("i", [*facts, self._always]), self._reach, self._actions
        if not reach.run(self._true_facts(state), wanted, additive):
            return None
        steps, self.cost = reach.supporters(wanted), reach.total(wanted)
        return [RelaxedStep(name, fact) for operator, fact in steps if (name := names[operator])]

    def work(self) -> int:
        """A measure of what the last relaxed plan cost."""
        return self._reach.work()

    def reachable(self, possible: Atoms) -> list[int]:
        """The basic atoms that can come true, if these may be true at first. The earliest lead."""
        true = array("i", [self._always, *possible, *self.negations.values()])
        self._reach.run(true, array("i", [self._never]), False)
        found = [*sorted(possible), *self._reach.reached()]
        return [fact for fact in found if fact < self._always and fact not in self._derived]

    def lifelines(self, dead: Atoms, candidates: Sequence[int]) -> frozenset[int]:
        """Given a state with no relaxed plan: some candidates, without which no state has one.

        The candidates must be all the atoms, derived ones aside, and negations that can hold.
        """
        solved = self._reach.run(self._true_facts(dead), array("i", [self._goal]), False)
        assert not solved
        return frozenset(self._reach.lifelines(array("i", [self._always, *candidates])))

    def require(self, action: str, one_of: frozenset[int]) -> None:
        """From now on, the action also needs one of these facts."""
        operators = self._operators_of[action]
        need = self._any_of(one_of, ((fact,) for fact in sorted(one_of)))
        for operator in operators:
            if need not in self._needs[operator]:
                self._needs[operator] += (need,)
        self._kernel = None

    @cached_property
    def _operators_of(self) -> dict[str | None, list[int]]:
        found = defaultdict(list)
        for operator, action in enumerate(self._actions):
            found[action].append(operator)
        return found


def _flat(rows: Sequence[Facts]) -> tuple["array[int]", "array[int]"]:
    """Where each row begins, and all the rows end to end."""
    starts = list(accumulate(map(len, rows), initial=0))
    check_fits(2 * starts[-1], "parts of actions")
    return array("i", starts), array("i", [*chain.from_iterable(rows)] or [0])
