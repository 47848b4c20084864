"""Plans that take fewer actions: the way in, and the quick pass that every solve gets.

The search is among controllers on a model of the problem, from all the starts or from a sample.
What it finds is only a candidate until the validator accepts it.
"""

from vplan.kernels.chains import NEVER
from vplan.plans.plan import Plan
from vplan.search.shared.context import Context
from vplan.search.steps.climbing import NOISE, Climber
from vplan.search.steps.measuring import publish_if_shorter
from vplan.search.steps.model import MAX_VERTICES, Model, sample_starts
from vplan.thresholds import thresholds


def shorten(context: Context, plan: Plan) -> None:
    """Publish plans that take fewer actions than this one, which is the result so far."""
    with context.record.phase("steps"):
        if context.options.prefer == "steps":
            from vplan.search.steps.thorough import Thorough

            Thorough(context, plan).run()
        elif context.explored.space.listable() and not any(
            plan is draft for draft in context.drafts
        ):
            shorter = _quick(context, plan)
            if shorter and context.validate(shorter):
                publish_if_shorter(context, shorter)


def drafted(context: Context, candidate: Plan) -> Plan | None:
    """A validated plan that is shorter than a candidate, which is itself not validated yet.

    With many starts the quick pass comes here, so that only its result is run from them all.
    """
    if not _by_sample(context, candidate) or len(context.drafts) > 1:
        return None
    with context.record.phase("steps"):
        shorter = _quick(context, candidate)
    context.drafts.append(shorter or candidate)
    return shorter if shorter and context.validate(shorter) else None


def _reactive(context: Context, plan: Plan) -> bool:
    """Whether the table has just one entry for each of what are usually few observations."""
    return plan.memory == 1 and context.explored.space.observe != "all"


def _by_sample(context: Context, plan: Plan) -> bool:
    """Without memory, a few starts meet about all that a controller decides."""
    space = context.explored.space
    many = space.listable() and space.count_starts() > thresholds().quick_starts
    return many and _reactive(context, plan)


def _quick(context: Context, plan: Plan) -> Plan | None:
    """Climb to the nearest best controller, unless even running the plan is too much work."""
    space, limits = context.explored.space, thresholds()
    budget = limits.quick_moves + context.explored.transitions // 8
    if reactive := _reactive(context, plan):  # enough for each move of each start
        budget += 20 * min(space.count_starts(), limits.quick_starts)
    if sampled := _by_sample(context, plan):
        budget += space.count_starts() // 2
    elif not context.checked or not 0 < context.checked[1].pairs <= budget / 4:
        return None
    states = sample_starts(space, 3) if sampled else space.initial_states()
    room = min(budget, MAX_VERTICES // plan.memory)
    if len(states) > min(room, limits.quick_starts if sampled else room):
        return None
    model = Model(context, room, budget)
    starts = [model.start(state) for state in states]
    if (decisions := model.decisions(plan, starts)) is None:
        return None
    work = limits.quick_work * budget
    climber = Climber(model, starts, plan.memory, context.options.seed)
    climber.take(decisions)
    before = climber.mean
    if not sampled:
        model.widen(0.6, work // 4)
    if space.observe == "all":
        climber.follow_the_guide()
    climber.descend(work)
    if before == NEVER or not (reactive or climber.mean < before * (1 - limits.steps_gain)):
        return None
    climber.tidy(work // 4)
    shorter = context.plan_from_table(model.table(climber.decisions()))
    # More rules must pay for themselves: twice as many, half the actions.
    better = len(shorter.rules) * climber.mean < len(plan.rules) * before * (1 - NOISE)
    return shorter if better else None
