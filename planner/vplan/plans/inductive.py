"""For the validator: prove a plan right rule by rule, without visiting its states.

Suppose that each rule's conditions alone show that its action applies and what it does, and that
after each outcome the conditions of some rule hold. Then some rule always holds. Suppose too that
after one outcome, or after all for a strong plan, that is an earlier rule. The first rule that
holds is no later, so the plan can always get to an earlier rule, until it stops.

The proof is sufficient and not necessary. If it fails, only a walk can tell.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from vplan.plans.plan import Plan
from vplan.plans.rule import Rule
from vplan.space.conditions import Atoms, Condition
from vplan.space.effects import Effect, changes
from vplan.space.facts import fact_name
from vplan.space.interface import StateSpace
from vplan.space.task import Task


class _Known(NamedTuple):
    """The atoms known to be true, and those known to be false."""

    true: Atoms
    false: Atoms

    def value(self, condition: Condition) -> bool | None:
        """A condition's value, in the logic with a third value for unknown."""
        true, false, disjunctions = condition
        if not self.false.isdisjoint(true) or not self.true.isdisjoint(false):
            return False
        sure = self.true.issuperset(true) and self.false.issuperset(false)
        for part in disjunctions:
            values = set(map(self.value, part.options))
            if True not in values and None in values:
                sure = False
            elif (True in values) != part.positive:
                return False
        return sure or None

    def decides(self, effect: Effect) -> bool:
        """Whether it is known which conditional effects happen."""
        _, _, conditional, choices = effect
        for guard, inner in conditional.entries if conditional is not None else ():
            if (value := self.value(guard)) is None or (value and not self.decides(inner)):
                return False
        return all(self.decides(branch) for choice in choices for branch in choice)


def is_inductive(space: StateSpace, task: Task, plan: Plan, rules: Sequence[Rule]) -> bool:
    """Whether the proof goes through. The rules are the plan's, in the space's spelling."""
    if any(rule.memory or rule.next or rule.sensed for rule in rules):
        return False
    return _Proof(space, task, plan, rules).holds()


class _Proof:
    def __init__(self, space: StateSpace, task: Task, plan: Plan, rules: Sequence[Rule]) -> None:
        self._space, self._task, self._plan = space, task, plan
        self._derived = task.derived()
        numbers = {fact_name(fact): atom for atom, fact in enumerate(task.atoms)}
        self._rules: list[tuple[_Known, Rule]] = []
        for rule in rules:
            constants = rule.when.keys() - numbers.keys()
            if all(space.always_true(name) == rule.when[name] for name in constants):
                values = {numbers[n]: value for n, value in rule.when.items() if n in numbers}
                true = frozenset(filter(values.get, values))
                self._rules.append((_Known(true, frozenset(values) - true), rule))
        counts = Counter(atom for tests, _ in self._rules for atom in tests.true)
        self._filed: dict[int | None, list[int]] = defaultdict(list)
        for position, (tests, _) in enumerate(self._rules):
            self._filed[min(tests.true, key=counts.__getitem__, default=None)].append(position)

    def holds(self) -> bool:
        if not all(map(self._is_sound, range(len(self._rules)))):
            return False
        tested = frozenset().union(*(tests.false for tests, _ in self._rules))
        return all(
            (self._plan.goal == "reached" and self._space.is_goal(start))
            or self._first(_Known(start, tested - start)) is not None
            for start in self._space.initial_states()
        )

    def _is_sound(self, position: int) -> bool:
        tests, rule = self._rules[position]
        known = self._with_derived(*tests)
        if rule.next is None:
            return self._is_goal(known)
        action = self._task.actions.get(rule.action)
        if not action or not known.value(action.precondition) or not known.decides(action.effect):
            return False
        earlier = []
        for adds, deletes in changes(action.effect, known.true):
            after = self._with_derived(
                known.true.difference(deletes).union(adds),
                known.false.union(deletes).difference(adds),
            )
            ends = self._plan.goal == "reached" and self._is_goal(after)
            if (following := -1 if ends else self._first(after)) is None:
                return False
            earlier.append(following < position)
        return all(earlier) if self._plan.semantics == "strong" else any(earlier)

    def _is_goal(self, known: _Known) -> bool:
        return self._task.goal is not None and bool(known.value(self._task.goal))

    def _first(self, known: _Known) -> int | None:
        """The first rule that is known to hold."""
        candidates = sorted(n for atom in (None, *known.true) for n in self._filed.get(atom, ()))
        for position in candidates:
            tests = self._rules[position][0]
            if tests.true <= known.true and tests.false <= known.false:
                return position
        return None

    def _with_derived(self, true: Atoms, false: Atoms) -> _Known:
        """What follows from the basic atoms. In each stratum: the sure, and then the possible."""
        if not self._derived:
            return _Known(true, false)
        true, false = true - self._derived, false - self._derived
        for stratum in self._task.strata:
            rules = stratum.rules.entries
            while new := set(_heads(rules, _Known(true, false), {True})) - true:
                true |= new
            false |= {head for _, head in rules} - true
            while new := set(_heads(rules, _Known(true, false), {True, None})) & false:
                false -= new
        return _Known(true, false)


def _heads(
    rules: Iterable[tuple[Condition, int]], known: _Known, values: set[bool | None]
) -> Iterable[int]:
    return (head for body, head in rules if known.value(body) in values)
