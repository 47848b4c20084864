"""A plan with all that it needs of its problem: what the exported languages have in common."""

import random
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from vplan.plans.plan import Plan
from vplan.plans.rule import Rule, respell
from vplan.space.conditions import Condition, atoms_read
from vplan.space.effects import parts
from vplan.space.facts import fact_name
from vplan.space.interface import STOP, StateSpace
from vplan.space.task import Task


class Update(NamedTuple):
    """Part of an action's effect. All deletes take place before all adds."""

    condition: Condition
    adds: list[int]
    deletes: list[int]


class Program:
    """The rules, without tests that are decided in advance, and the atoms to keep for them.

    The kept atoms are the tracked ones that the rules read, and all that those depend on.
    """

    def __init__(self, space: StateSpace, plan: Plan) -> None:
        self.plan = plan
        self.rules: dict[int, list[Rule]] = defaultdict(list)
        """Each memory state's rules, in order."""
        task = space.task
        numbers = {fact_name(fact): atom for atom, fact in enumerate(task.atoms)} if task else {}
        for written in plan.rules:
            rule = respell(written, space)
            fixed = {a: space.always_true(a) for a in rule.when if task and a not in numbers}
            earlier = self.rules[rule.memory]
            hidden = earlier and not earlier[-1].when and not earlier[-1].sensed
            if not hidden and all(rule.when[atom] == value for atom, value in fixed.items()):
                when = {atom: value for atom, value in rule.when.items() if atom not in fixed}
                earlier.append(replace(rule, when=when))
        rules = [rule for group in self.rules.values() for rule in group]
        self.actions = list(dict.fromkeys(r.action for r in rules if r.action != STOP))
        self.sensed = sorted({atom for rule in rules for atom in rule.sensed})
        """The atoms that rules test as sensed."""
        self.senses: dict[str, list[str]] | None = None
        """What each action senses. Without a task, every action gives one of the signals."""
        self.kept: dict[int, str] = {}
        self.start: list[int] = []
        self.updates: dict[str, list[Update]] = {}
        self.strata: list[list[tuple[Condition, int]]] = []
        """The rules of the derived atoms among the kept ones."""
        self.tracked: set[str] = set()
        """The atoms that rules read from the kept ones, and not from the observation."""
        read = {atom for rule in rules for atom in rule.when}
        if task is not None:
            known = {name: task.actions[name] for name in self.actions if name in task.actions}
            self.senses = {n: [atom for atom, _ in a.senses] for n, a in known.items() if a.senses}
            if space.observe == "tracked":
                hidden_atoms = task.untracked() | task.derived()
                self.tracked = {atom for atom in read if numbers[atom] not in hidden_atoms}
                self._keep(task, [numbers[atom] for atom in self.tracked], list(known))
                self.start = sorted(self.kept.keys() & space.draw_start(random.Random(0)))
        self.observed = sorted(read - self.tracked)
        """The atoms that rules read from the observation."""

    def _keep(self, task: Task, wanted: list[int], actions: list[str]) -> None:
        effects = {name: list(parts(task.actions[name].effect)) for name in actions}
        causes: dict[int, list[Condition]] = defaultdict(list)
        for pieces in effects.values():
            for condition, _, adds, deletes in pieces:
                for atom in (*adds, *deletes):
                    causes[atom].append(condition)
        for stratum in task.strata:
            for condition, head in stratum.rules.entries:
                causes[head].append(condition)
        kept = set(wanted)
        for atom in wanted:
            new = {cause for condition in causes[atom] for cause in atoms_read(condition)} - kept
            kept |= new
            wanted += new
        names = {atom: fact_name(task.atoms[atom]) for atom in kept}
        self.kept = dict(sorted(names.items(), key=lambda entry: entry[1]))
        for name, pieces in effects.items():
            updates = [
                Update(condition, [a for a in adds if a in kept], [a for a in gone if a in kept])
                for condition, _, adds, gone in pieces
            ]
            if updates := [update for update in updates if update.adds or update.deletes]:
                self.updates[name] = updates
        for stratum in task.strata:
            if rules := [(body, head) for body, head in stratum.rules.entries if head in kept]:
                self.strata.append(rules)
