"""Judge a plan, by the method that suits its problem.

This knows only the state space and the plan, and nothing of how the plan was found.
"""

from contextlib import suppress

from vplan.errors import OutOfRamError, TooLargeError
from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.plans.validation import Validation
from vplan.plans.walk import TooManyPairs, Walk
from vplan.space.interface import StateSpace
from vplan.space.listing import MAX_INITIAL_STATES
from vplan.space.task import Task
from vplan.thresholds import thresholds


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
    if space.task is None:
        return Walk(space, plan, matcher, show_cycle).run()
    if space.observe != "all" or not space.listable():
        return _check_hidden(space, space.task, plan, matcher, show_cycle)
    from vplan.plans.forgetting import check_observable

    return check_observable(space, space.task, plan, matcher, show_cycle)


def _check_hidden(
    space: StateSpace, task: Task, plan: Plan, matcher: Matcher, show_cycle: bool
) -> Validation:
    """Pair by pair if the pairs are few, and otherwise a set at a time."""
    limits, starts = thresholds(), space.count_starts()
    budget = limits.walked_pairs + limits.walked_pairs_an_atom * len(task.starts.open_atoms)
    # An agent whose sensors are always on mostly goes round among the states that it may start in.
    if space.listable() and (starts * plan.memory <= budget or task.observable):
        with suppress(TooManyPairs, TooLargeError):
            return Walk(space, plan, matcher, show_cycle).run(
                budget + 4 * starts * min(plan.memory, 4)
            )
    if len(task.starts.open_atoms) <= limits.diagram_atoms:
        from vplan.plans.symbolic_walk import SymbolicWalk
        from vplan.space.symbolic.diagrams import enough_nodes
        from vplan.space.symbolic.space import discard, symbolic

        try:
            with enough_nodes():
                return SymbolicWalk(space, symbolic(space, task), plan, matcher, show_cycle).run()
        except (OutOfRamError, TooLargeError):
            discard(space)
            if starts > MAX_INITIAL_STATES:
                raise
    return Walk(space, plan, matcher, show_cycle).run()
