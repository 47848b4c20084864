"""The mean and the worst number of actions, with all starts and all outcomes equally likely."""

from contextlib import suppress
from typing import Any

from vplan.kernels.chains import NEVER, Chain
from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.plans.validation import Graph, Pair, walked_graph
from vplan.plans.walk import TooManyPairs, Walk
from vplan.search.shared.context import Context
from vplan.search.shared.result import NO_FORMULA
from vplan.space.interface import StateSpace
from vplan.thresholds import thresholds

MAX_RUN = 100_000
"""A sampled run is given up after this many actions, and the mean is then unknown."""


def publish(context: Context, plan: Plan) -> None:
    """Make a validated plan the result, together with its steps."""
    context.record.solved(plan, measure(context, plan))


def publish_if_shorter(context: Context, plan: Plan) -> None:
    """The same for a plan that a model has found better, unless exact figures say otherwise."""
    result, steps = context.record.result, measure(context, plan)
    old, reason = result.stats["steps"], result.reason
    new = steps["mean"], *_size(plan)
    if not (old and old["exact"] and steps["exact"]) or new < (old["mean"], *_size(result.plan)):
        # The method and the formula stay those that gave the first plan.
        context.record.measure(**{key: result.stats[key] for key in (*NO_FORMULA, "method")})
        context.record.solved(plan, steps)
        context.record.update(reason=reason)


def _size(plan: Plan | None) -> tuple[int, ...]:
    return (plan.memory, len(plan.rules)) if plan else ()


def measure(context: Context, plan: Plan) -> dict[str, Any]:
    """``stats["steps"]``: exact on the graph that the validator walked, or else from some runs."""
    with context.record.phase("steps"):
        graph = None
        if context.checked and context.checked[0] is plan:
            graph = walked_graph(context.checked[1])
        space, steps = context.explored.space, thresholds().measure_steps
        if context.options.prefer == "steps":  # then the figure is worth more effort
            steps *= 50
            if graph is None and space.count_starts() <= steps:
                with suppress(TooManyPairs):
                    walk = Walk(space, plan, Matcher(plan.rules, space), show_cycle=False)
                    graph = walked_graph(walk.run(4 * steps))
        return (graph and _exact(graph)) or _sampled(space, plan, steps)


def _exact(graph: Graph) -> dict[str, Any] | None:
    """None if the cycles are left so seldom that the mean is slow to settle."""
    chain, size = Chain(graph.first, graph.heads), len(graph.first) - 1
    sweeps = max(100, thresholds().measure_work // (size + len(graph.heads)))
    if (mean := chain.mean(size, graph.starts, NEVER, 1e-10, sweeps)) == NEVER:
        return None
    worst = chain.worst if chain.worst >= 0 else None
    return {"mean": round(mean, 4), "worst": worst, "exact": True, "runs": None}


def _blind(space: StateSpace, plan: Plan) -> bool:
    """Whether the rules read only what follows from the actions, so that all runs are alike."""
    own = space.observe == "tracked" and space.task is not None and not space.task.observable
    return plan.goal == "known" and not any(r.sensed or (r.when and not own) for r in plan.rules)


def _sampled(space: StateSpace, plan: Plan, steps: int) -> dict[str, Any]:
    from random import Random

    from vplan.plans.player import Player

    player, chance = Player(space, plan), Random(0)
    known: dict[Pair, list[Pair] | str] = {}
    runs = total = 0
    blind = _blind(space, plan)
    certain = space.count_starts() == 1
    # A step that was taken before is only a look-up, and one in a state of many atoms costs more.
    price = 1 + len(space.draw_start(chance)) // 100 if space.task else 1
    while runs < 1000 and price * len(known) + total / 20 < steps * (1 if runs >= 5 else 4):
        pair: Pair = space.draw_start(chance), 0, ()
        for _ in range(MAX_RUN):
            if (following := known.get(pair)) is None:
                following = known[pair] = player.following(pair)
            if isinstance(following, str):
                break
            certain = certain and len(following) == 1
            pair, total = chance.choice(following), total + 1
        else:
            return {"mean": None, "worst": None, "exact": False, "runs": runs}
        if certain or blind:
            return {"mean": float(total), "worst": total, "exact": True, "runs": None}
        runs += 1
    return {"mean": round(total / runs, 4), "worst": None, "exact": False, "runs": runs}
