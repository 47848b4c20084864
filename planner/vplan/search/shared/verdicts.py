"""The one-line reasons why a problem has no plan. The package `explain` says more."""

from vplan.search.shared.context import Context
from vplan.search.shared.strategy import Unsolvable
from vplan.space.interface import State


def lost_start(context: Context, state: int) -> Unsolvable:
    """An initial state has no plan, even for an agent that sees everything."""
    space, subject = context.explored.space, "the initial state"
    context.lost_starts.append(start := _as_given(context, state))
    if space.count_starts() > 1:
        distinctive = start if space.task is None else start & space.task.starts.varying or start
        subject += f" {_shortened(space.describe(distinctive))}"
    risk = "a dead end or a cycle" if context.options.strong else "a dead end"
    reason = f"{subject} cannot avoid {risk}"
    return Unsolvable(
        reason if space.observe == "all" else f"{reason}, even with everything in view"
    )


def lost_belief(context: Context) -> Unsolvable:
    """Every state has a plan of its own, perhaps, but no one plan serves them all."""
    aim = "reach the goal" + (" and stop there" if context.explored.goal == "known" else "")
    how = " in a bounded number of steps" if context.options.strong else ""
    return Unsolvable(f"with what it can observe, the agent cannot be sure to {aim}{how}")


def _as_given(context: Context, state: int) -> State:
    """The start itself, for a search may have dropped the atoms that no longer matter."""
    explored, found = context.explored, context.explored.states[state]
    if explored.space.task is None or not explored.space.listable():
        return found
    starts = explored.space.initial_states()
    return found if found in starts else next(s for s in starts if explored.number(s) == state)


def _shortened(text: str) -> str:
    return text if len(text) <= 120 else text[:117] + "..."
