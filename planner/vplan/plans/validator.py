"""Judge a plan, by the method that suits its problem.

This knows only the state space and the plan, and nothing of how the plan was found.
"""

from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.plans.validation import Validation
from vplan.plans.walk import Walk
from vplan.space.interface import StateSpace


def check(space: StateSpace, plan: Plan, show_cycle: bool = True) -> Validation:
    """Judge a plan under its own semantics and goal mode.

    Without `show_cycle`, a failing execution ends as soon as it is bound for a cycle.
    """
    matcher = Matcher(plan.rules, space)
    for number, rule in enumerate(matcher.rules, 1):
        hidden = [f"{a}, which the agent cannot see" for a in rule.when if not space.can_see(a)]
        hidden += [f"{a}, which no action senses" for a in rule.sensed if not space.can_sense(a)]
        if hidden:
            return Validation(False, "hidden-atom", f"rule {number} reads {hidden[0]}")
    if space.task is None or space.observe != "all":
        return Walk(space, plan, matcher, show_cycle).run()
    from vplan.plans.forgetting import check_observable

    return check_observable(space, space.task, plan, matcher, show_cycle)
