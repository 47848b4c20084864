"""From a policy to the rules of a plan."""

import math
from collections.abc import Callable
from dataclasses import replace

from vplan.plans.induction import Case
from vplan.plans.plan import Plan
from vplan.plans.rule import Rule
from vplan.search.shared.context import Context
from vplan.search.states.dead_ends import move_cost
from vplan.search.states.policy import Entry, Policy
from vplan.space.facts import fact_name
from vplan.space.interface import STOP
from vplan.thresholds import thresholds


def induced(context: Context, action_in: Callable[[int], str], limit: float) -> Plan | None:
    """Short rules for the states that a policy reaches; None if those are over the limit."""
    explored = context.explored
    actions: dict[int, str] = {}
    queue = list(explored.initial)
    for state in queue:
        if state not in actions:
            if len(actions) >= limit:
                return None
            actions[state] = STOP if explored.is_goal(state) else action_in(state)
            if actions[state] != STOP:
                queue += explored.successors(state, actions[state])
    return context.plan(
        Case(
            0, (explored.space.seen(explored.states[s]), ()), action, None if action == STOP else 0
        )
        for s, action in actions.items()
        if action != STOP or explored.goal == "known"
    )


def plan_for(context: Context, policy: Policy) -> Plan:
    """Induced rules, which are shorter, unless the policy reaches too many states for that."""

    def action_in(state: int) -> str:
        entry = policy.first(state)
        assert entry is not None
        return entry.action

    explored = context.explored
    task = explored.space.task
    entries = [e for e in policy.entries() if e.action != STOP or explored.goal == "known"]
    allowed = thresholds().induced_states_an_entry * (len(policy) + len(explored.initial))
    limit = (thresholds().induced_states + allowed) / move_cost(explored) if task else math.inf
    plan = induced(context, action_in, limit)
    if plan is not None and (task is None or len(plan.rules) <= len(entries)):
        return plan
    assert task is not None
    names = list(map(fact_name, task.atoms))

    def rule(entry: Entry) -> Rule:
        true, false = entry.needs
        when = {names[atom]: atom in true for atom in true | false}
        return Rule(
            0, entry.action, None if entry.action == STOP else 0, dict(sorted(when.items()))
        )

    return replace(context.plan(()), rules=tuple(map(rule, entries)))
