"""Judge a fully observable plan. As a last resort, drop the atoms that it can never read again.

A plan that leaves a trail, such as spare tyres used or not, reaches exponentially many states
that all behave alike. With deletes ignored, the rules that may still fire are a superset of those
that will. An atom that none of them reads, nor their actions, nor the goal, changes nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

from vplan.plans.inductive import is_inductive
from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher, Rule
from vplan.plans.validation import Validation
from vplan.plans.walk import TooManyPairs, Walk
from vplan.space.conditions import Atoms
from vplan.space.facts import fact_name
from vplan.space.interface import StateSpace
from vplan.space.task import Task
from vplan.thresholds import thresholds


def check_observable(
    space: StateSpace, task: Task, plan: Plan, matcher: Matcher, show_cycle: bool
) -> Validation:
    """Walk a plan that reaches few pairs. Prove a larger one rule by rule, if that can be done.

    Otherwise walk on. If the plan reaches far more pairs than it has rules, forget atoms.
    """
    limits, starts = thresholds(), space.initial_states()
    weight = 1 + len(starts[0]) // 200  # a large state counts as several
    with suppress(TooManyPairs):
        budget = limits.plain_pairs // weight + limits.plain_pairs_a_rule * (len(starts) - 1)
        return Walk(space, plan, matcher, show_cycle).run(budget)
    if is_inductive(space, task, plan, matcher.rules):
        return Validation(True)
    with suppress(TooManyPairs):
        budget += limits.plain_pairs_a_rule * len(plan.rules) * 4 // weight
        return Walk(space, plan, matcher, show_cycle).run(budget)
    return Walk(space, plan, matcher, show_cycle, forgetter(task, matcher.rules)).run()


def forgetter(task: Task, rules: Sequence[Rule]) -> Callable[[Atoms], Atoms]:
    """A map from each state to one in which these rules have the same executions."""
    numbers = {fact_name(fact): atom for atom, fact in enumerate(task.atoms)}
    derived, always_read = task.derived(), task.always_read()
    events: list[tuple[Atoms, Atoms, Atoms]] = []  # what each needs, reads and adds
    for rule in rules:
        tests = {numbers[atom]: value for atom, value in rule.when.items() if atom in numbers}
        needs = frozenset(atom for atom, value in tests.items() if value) - derived
        events.append((needs, frozenset(tests), frozenset()))
        if action := task.actions.get(rule.action):
            needs = needs.union(action.precondition[0]) - derived
            events.append((needs, action.reads(), action.adds()))
    waiting_for = defaultdict(list)
    for event in events:
        for atom in event[0] or (-1,):
            waiting_for[atom].append(event)

    @cache
    def forget(state: Atoms) -> Atoms:
        read, possible, queue = set(always_read), set(state), [-1, *state]
        for atom in queue:
            for needs, reads, adds in waiting_for.get(atom, ()):
                if needs <= possible:
                    read |= reads
                    queue += adds - possible
                    possible |= adds
        return state & read

    return forget
