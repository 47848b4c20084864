"""The second cause: the goal can be reached, but bad luck can always strike."""

import heapq
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache
from itertools import count

from vplan.explain.inquiry import Inquiry, effort, weight_of
from vplan.explain.reach import hopeful_states, what_is_missing
from vplan.explain.words import sequence
from vplan.search.shared.relaxation import Relaxation
from vplan.search.shared.strategy import Stalled
from vplan.space.explored import Explored
from vplan.status import Status

Step = tuple[int, str, int]
"""A state, an action and one of its outcomes."""


def among_listed_states(inquiry: Inquiry) -> list[str]:
    """An execution that runs only risks which cannot be avoided.

    Dead ends are lost at level 0. A state is lost at the next level if each of its ways to the
    goal risks a state that is lost already. So from each level, a needed risk leads a level down.
    """
    explored, region = inquiry.explored, inquiry.region
    start = next((s for s in region.starts if s not in region.winning.distance), None)
    if start is None:
        return []
    budget = effort()
    levels: list[set[int]] = [set()]
    while start not in levels[-1]:
        levels.append(region.states.keys() - hopeful_states(explored, region.states, levels[-1]))
        if len(levels) > 3:
            budget.spend(len(region.states) / 4)
    steps: list[Step] = []
    mishaps: list[Step] = []
    state = start
    while state not in levels[1]:
        level = next(number for number, lost in enumerate(levels) if state in lost)
        for before, action, after in _safest_way(explored, state, levels[level - 2 : level]):
            outcomes = explored.successors(before, action)
            state = next((bad for bad in outcomes if bad in levels[level - 1]), after)
            steps.append((before, action, state))
            if state != after:
                mishaps.append(steps[-1])
                break
    return _lines(inquiry, start, steps, mishaps[-3:])


def _safest_way(explored: Explored, start: int, lost: Sequence[Collection[int]]) -> list[Step]:
    """A way to the goal that never risks `lost[0]`, and risks `lost[1]` as seldom as it can."""
    forbidden, risky = lost
    came: dict[int, Step | None] = {}
    order = count()
    heap: list[tuple[int, int, int, int, Step | None]] = [(0, 0, 0, start, None)]
    while True:
        risks, length, _, state, step = heapq.heappop(heap)
        if state in came:
            continue
        came[state] = step
        if explored.is_goal(state):
            return _steps_to(state, came)
        for action in explored.actions(state):
            outcomes = explored.successors(state, action)
            if not any(outcome in forbidden for outcome in outcomes):
                good = [outcome for outcome in outcomes if outcome not in risky]
                cost = risks + (len(good) < len(outcomes)), length + 1
                for outcome in good:
                    heapq.heappush(heap, (*cost, next(order), outcome, (state, action, outcome)))


def _steps_to(state: int, came: dict[int, Step | None]) -> list[Step]:
    steps = []
    while step := came[state]:
        steps.append(step)
        state = step[0]
    return steps[::-1]


def by_guided_search(inquiry: Inquiry) -> list[str]:
    """Go as near to the goal as seems safe, and show the risk that comes next."""
    task, explored = inquiry.space.task, inquiry.explored
    if inquiry.region.starts or not _is_lost_in_full_view(inquiry):
        return []
    start = inquiry.starts[0]
    if task is None or inquiry.relaxed is None:
        return [_heading(inquiry, start)]
    relaxation, budget = Relaxation(task), effort()

    @cache
    def estimate(state: int) -> tuple[int, Collection[str]] | None:
        budget.spend(weight_of(explored, state) + len(task.actions) / 200)
        plan = relaxation.plan(explored.states[state])
        return None if plan is None else (len(plan), {step.action for step in plan})

    came: dict[int, Step | None] = {start: None}
    risks: list[tuple[int, Step]] = []
    heap = [(False, 0, start, action) for action in explored.actions(start)]
    with suppress(Stalled):
        while heap:
            *_, state, action = heapq.heappop(heap)
            budget.spend(1)
            guesses = {outcome: estimate(outcome) for outcome in explored.successors(state, action)}
            alive = {outcome: guess for outcome, guess in guesses.items() if guess}
            if alive and (dead := guesses.keys() - alive.keys()):
                risks.append(
                    (min(length for length, _ in alive.values()), (state, action, min(dead)))
                )
                continue
            for outcome in sorted(alive.keys() - came.keys()):
                came[outcome] = state, action, outcome
                length, helpful = alive[outcome]
                for following in explored.actions(outcome):
                    heapq.heappush(heap, (following not in helpful, length, outcome, following))
    if not risks:
        return [_heading(inquiry, start)]
    _, step = min(risks)
    return _lines(inquiry, start, [*_steps_to(step[0], came), step])


def _is_lost_in_full_view(inquiry: Inquiry) -> bool:
    """Whether the first start is proved to have no strong-cyclic plan, even in full view."""
    only_one = inquiry.space.count_starts() == 1
    if inquiry.strong:
        return only_one and inquiry.verdict(observe="all").status == Status.UNSOLVABLE
    return bool(inquiry.context.lost_starts) or (only_one and inquiry.space.observe == "all")


def _heading(inquiry: Inquiry, start: int, lucky: bool = False) -> str:
    """Only an example shows that it is a matter of luck."""
    opening = "Bad luck can always strike" if lucky else "Seeing everything would not help"
    return f"{opening}: from {inquiry.words.start(start)}, no way to the goal is safe."


def _lines(
    inquiry: Inquiry, start: int, steps: Sequence[Step], told: Collection[Step] = ()
) -> list[str]:
    """The last step enters a dead end. Of the others, only those `told` show their outcome."""
    words = inquiry.words
    lines = [f"{_heading(inquiry, start, lucky=True)} For example:"]
    *lead, (before, action, dead) = steps
    run: list[str] = []
    for state, taken, outcome in lead:
        run.append(taken)
        if (state, taken, outcome) in told:
            lines.append(f"  {sequence(run)}, which may {words.outcome(state, outcome)}")
            run = []
    lines += [f"  {sequence(run)}"] if run else []
    lines.append(f"  {action} may {words.outcome(before, dead)}{words.where(action)}")
    lost = words.literals(before, dead) if inquiry.space.task else []
    missing = what_is_missing(inquiry, [dead], lost)
    return [*lines, "That is a dead end.", *missing]
