"""The delete relaxation: FF's relaxed plans (Hoffmann and Nebel), sharpened by dead ends.

Facts are the atoms, the negations that some condition needs, and one for each disjunction. Every
outcome of an action counts as available. If the goal is out of reach even so, the state is dead.

A dead state is widened to a trap: a set of lifelines, at least one of which every live state
has. An action that may cut all lifelines then needs one that it does not cut, also in the
relaxation. So the relaxed plans learn to bring the spare tyre.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from vplan.search.shared.invariants import Outcome, exclusive_groups, plain_outcomes
from vplan.space.conditions import ALWAYS, AnyOf, Atoms, Condition
from vplan.space.effects import parts
from vplan.space.task import Task


class RelaxedStep(NamedTuple):
    """An action of a relaxed plan, and an atom that it is there to add (or some other fact)."""

    action: str
    purpose: int


class Relaxation:
    """The relaxed task, which each learnt trap makes tighter."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._derived = task.derived()
        self._watchers: list[list[int]] = [[] for _ in task.atoms]
        self._needs: list[list[int]] = []
        self._counts: list[int] = []
        self._adds: list[Sequence[int]] = []
        self._actions: list[str | None] = []
        self._operators_of: dict[str, list[int]] = {}
        self._negations: dict[int, int] = {}
        self._disjunctions: dict[AnyOf | frozenset[int], int] = {}
        self._traps: list[frozenset[int]] = []
        self._always, self._goal = self._new_fact(), self._new_fact()
        if task.goal is not None:
            self._add(self._facts(task.goal), [self._goal])
        for stratum in task.strata:
            for body, head in stratum.rules.entries:
                self._add(self._facts(body), [head])
        pending = []
        for name, action in task.actions.items():
            needs = self._facts(action.precondition)
            merged: dict[Condition, tuple[list[int], list[int]]] = {}
            for guard, _, adds, deletes in parts(action.effect):
                added, deleted = merged.setdefault(guard, ([], []))
                added += adds
                deleted += deletes
            pending += [(name, needs + self._facts(g), *both) for g, both in merged.items()]
        for name, needs, added, deleted in pending:  # only now are all negations known
            added += [self._negations[atom] for atom in deleted if atom in self._negations]
            if useful := [fact for fact in dict.fromkeys(added) if fact not in needs]:
                self._operators_of.setdefault(name, []).append(len(self._needs))
                self._add(needs, useful, name)

    def _new_fact(self) -> int:
        self._watchers.append([])
        return len(self._watchers) - 1

    def _add(self, needs: Iterable[int], adds: Sequence[int], action: str | None = None) -> None:
        self._needs.append([])
        self._counts.append(0)
        self._adds.append(adds)
        self._actions.append(action)
        for fact in dict.fromkeys(needs) or (self._always,):
            self._require(len(self._needs) - 1, fact)

    def _require(self, operator: int, fact: int) -> None:
        self._needs[operator].append(fact)
        self._counts[operator] += 1
        self._watchers[fact].append(operator)

    def _facts(self, condition: Condition) -> list[int]:
        """What a condition needs. Negated disjunctions and negated derived atoms are waived."""
        if condition is ALWAYS:
            return []
        true, false, disjunctions = condition
        facts = list(true)
        for atom in false:
            if atom not in self._derived:
                if atom not in self._negations:
                    self._negations[atom] = self._new_fact()
                facts.append(self._negations[atom])
        for part in disjunctions:
            if part.positive:
                facts.append(self._any_of(part, map(self._facts, part.options)))
        return facts

    def _any_of(self, key: AnyOf | frozenset[int], options: Iterable[list[int]]) -> int:
        if key not in self._disjunctions:
            fact = self._disjunctions[key] = self._new_fact()
            for needs in options:
                self._add(needs, [fact])
        return self._disjunctions[key]

    def _true_facts(self, state: Atoms) -> list[int]:
        negated = (fact for atom, fact in self._negations.items() if atom not in state)
        return [self._always, *state, *negated]

    def _spread(
        self, queue: list[int], support: dict[int, int], counts: list[int], wanted: set[int]
    ) -> bool:
        """Reach facts in layers until all the wanted are reached, and say whether they are."""
        watchers, adds, missing = self._watchers, self._adds, len(wanted - support.keys())
        for fact in queue:
            if not missing:
                break
            for operator in watchers[fact]:
                counts[operator] -= 1
                if not counts[operator]:
                    for added in adds[operator]:
                        if added not in support:
                            support[added] = operator
                            queue.append(added)
                            missing -= added in wanted
        return not missing

    def plan(self, state: Atoms, target: Atoms | None = None) -> list[RelaxedStep] | None:
        """A relaxed plan for the goal, or for the atoms of `target`; None if there is none."""
        queue = self._true_facts(state)
        if target is None and any(trap.isdisjoint(queue) for trap in self._traps):
            return None
        support = dict.fromkeys(queue, -1)
        wanted = {self._goal} if target is None else set(target - state)
        if not self._spread(queue, support, self._counts[:], wanted):
            return None
        chosen: dict[int, int] = {}
        agenda = sorted(wanted)
        for fact in agenda:
            if (operator := support[fact]) >= 0 and operator not in chosen:
                chosen[operator] = fact
                agenda += self._needs[operator]
        position = {fact: number for number, fact in enumerate(queue)}
        steps = sorted(chosen.items(), key=lambda step: position[step[1]])
        return [RelaxedStep(name, fact) for op, fact in steps if (name := self._actions[op])]

    def learn(self, dead: Atoms) -> None:
        """Widen a state with no relaxed plan to a trap, and make the actions beware of it."""
        queue = self._true_facts(dead)
        if any(trap.isdisjoint(queue) for trap in self._traps):
            return
        support, counts = dict.fromkeys(queue, -1), self._counts[:]
        self._spread(queue, support, counts, {self._goal})
        lifelines = {self._goal}
        for fact in self._basic_facts:
            if fact not in support and not self._absorb(fact, support, counts, lifelines):
                lifelines.add(fact)
        self._traps.append(trap := frozenset(lifelines - {self._goal}))
        for name, outcomes in self._outcomes.items():
            for spared in dict.fromkeys(self._spared(trap, name, outcome) for outcome in outcomes):
                if spared is not None:
                    need = self._any_of(spared, ([fact] for fact in spared))
                    for operator in self._operators_of.get(name, ()):
                        if need not in self._needs[operator]:
                            self._require(operator, need)

    def _absorb(
        self, fact: int, support: dict[int, int], counts: list[int], fatal: set[int]
    ) -> bool:
        """Add a fact and all that follows from it, unless that includes a fatal one."""
        queue = [fact]
        touched: list[int] = []
        support[fact] = -1
        for current in queue:
            if current in fatal:
                for operator in touched:
                    counts[operator] += 1
                for added in queue:
                    del support[added]
                return False
            touched += self._watchers[current]
            for operator in self._watchers[current]:
                counts[operator] -= 1
                if not counts[operator]:
                    new = [added for added in self._adds[operator] if added not in support]
                    support.update(dict.fromkeys(new, operator))
                    queue += new
        return True

    def _spared(self, trap: frozenset[int], name: str, outcome: Outcome) -> frozenset[int] | None:
        """The lifelines of which one must hold before an outcome; None if it asks for none."""
        adds, deletes = outcome
        cut = trap.intersection([*deletes, *self._negated(adds)])
        if not cut or not trap.isdisjoint([*adds, *self._negated(deletes)]):
            return None
        true, false, _ = self._task.actions[name].precondition
        spared = trap - cut
        if not spared.isdisjoint([*true, *self._negated(false)]):
            return None
        rivals = [group for atom in true for group in self._groups.get(atom, ())]
        return spared.difference(false, self._negated(true), *rivals)

    def _negated(self, atoms: Collection[int]) -> list[int]:
        return [self._negations[atom] for atom in atoms if atom in self._negations]

    @cached_property
    def _basic_facts(self) -> list[int]:
        """The facts that a reachable state can have, derived atoms aside."""
        atoms = self._task.starts.possible.union(*(a.adds() for a in self._task.actions.values()))
        return [*sorted(atoms), *self._negations.values()]

    @cached_property
    def _outcomes(self) -> dict[str, list[Outcome]]:
        return plain_outcomes(self._task)

    @cached_property
    def _groups(self) -> dict[int, list[Atoms]]:
        return exclusive_groups(self._task, self._outcomes)
