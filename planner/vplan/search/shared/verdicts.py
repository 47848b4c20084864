"""The one-line reasons why a problem has no plan."""

from vplan.search.shared.context import Context
from vplan.search.shared.strategy import Unsolvable


def lost_start(context: Context, state: int) -> Unsolvable:
    """An initial state has no plan, even for an agent that sees everything."""
    space = context.explored.space
    subject = "the initial state"
    if len(space.initial_states()) > 1:
        subject += f" {_shortened(_distinctive(context, state))}"
    risk = "a dead end or a cycle" if context.options.strong else "a dead end"
    reason = f"{subject} cannot avoid {risk}"
    return Unsolvable(
        reason if space.observe == "all" else f"{reason}, even with everything in view"
    )


def lost_belief(context: Context) -> Unsolvable:
    """Every state has a plan of its own, perhaps, but no one plan serves them all."""
    aim = "know that it is at the goal" if context.explored.goal == "known" else "reach the goal"
    how = " in a bounded number of steps" if context.options.strong else ""
    return Unsolvable(f"with what it can observe, the agent cannot be sure to {aim}{how}")


def _distinctive(context: Context, state: int) -> str:
    space, found = context.explored.space, context.explored.states[state]
    if space.task is not None:
        found = found - frozenset.intersection(*space.initial_states()) or found
    return space.describe(found)


def _shortened(text: str) -> str:
    return text if len(text) <= 120 else text[:117] + "..."
