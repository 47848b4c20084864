"""What the causes share: some starts, the states that those lead to, and second verdicts."""

import random
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

from vplan.explain.possible import Relaxed
from vplan.explain.words import Words
from vplan.search.planner import Planner
from vplan.search.shared.context import Context
from vplan.search.shared.fixpoint import Winning, winning
from vplan.search.shared.options import Options
from vplan.search.shared.result import Record, Result
from vplan.search.shared.strategy import Effort, Stalled
from vplan.space.explored import Explored
from vplan.space.interface import State
from vplan.space.problem import space_of
from vplan.thresholds import thresholds


def effort() -> Effort:
    """The budget of one step of an explanation."""
    return Effort(thresholds().explain_effort)


class Region:
    """Some starts, with every state that they lead to."""

    def __init__(self, explored: Explored) -> None:
        self.explored = explored
        self.starts: list[int] = []
        self.states: dict[int, None] = {}

    def add(self, start: int, budget: Effort) -> None:
        """Take in a start, or raise `Stalled` and stay as before."""
        explored = self.explored
        queue = [] if start in self.states else [start]
        found = dict.fromkeys(queue)
        weight = weight_of(explored, start)
        for state in queue:
            for action in explored.actions(state):
                outcomes = explored.successors(state, action)
                budget.spend(weight * len(outcomes))
                queue += (new := [s for s in outcomes if s not in found and s not in self.states])
                found.update(dict.fromkeys(new))
        self.states.update(found)
        self.starts.append(start)

    @cached_property
    def winning(self) -> Winning:
        """The states with a strong-cyclic plan, if everything is in view. Add no start after it."""
        return winning(self.explored, self.states, strong=False)


def weight_of(explored: Explored, state: int) -> int:
    """A step between states of hundreds of atoms counts as several."""
    return 1 + (len(explored.states[state]) // 50 if explored.space.task else 0)


def region_of(explored: Explored, starts: Iterable[int], budget: Effort) -> Region:
    """The region of as many of the starts as the budget allows."""
    region = Region(explored)
    with suppress(Stalled):
        for start in starts:
            region.add(start, budget)
    return region


class Inquiry:
    """One problem that has no plan."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.space = context.explored.space
        self.explored = Explored(self.space, context.explored.goal)
        self.strong = context.options.strong
        self.words = Words(context.problem, self.explored)
        self._verdicts: dict[tuple[str, str, str], Result] = {}

    @cached_property
    def starts(self) -> list[int]:
        """All the starts if they are few, and else a sample. Any that the search lost is first."""
        space, chance = self.space, random.Random(0)
        most = thresholds().explain_starts
        some: Iterable[State] = (space.draw_start(chance) for _ in range(most // 10 + 1))
        if space.listable() and space.count_starts() <= most:
            some = space.initial_states()
        return list(dict.fromkeys(map(self.explored.number, [*self.context.lost_starts, *some])))

    @cached_property
    def region(self) -> Region:
        """The states of the first few starts, or of all."""
        return region_of(self.explored, self.starts, effort())

    @cached_property
    def relaxed(self) -> Relaxed | None:
        """The relaxed task, if there is a task and it is not too large."""
        with suppress(Stalled):
            return Relaxed(self.space.task, effort()) if self.space.task else None
        return None

    @property
    def all_listed(self) -> bool:
        """Whether the region has every start."""
        return len(self.region.starts) == self.space.count_starts()

    def verdict(
        self, semantics: str = "strong-cyclic", goal: str | None = None, observe: str | None = None
    ) -> Result:
        """What the planner says under other modes, with little effort. It may give up."""
        modes = semantics, goal or self.explored.goal, observe or self.space.observe
        if modes not in self._verdicts:
            problem, record = self.context.problem, Record(lambda kind, value: None)
            options = Options(semantics=semantics)
            explored = Explored(space_of(problem, modes[2]), modes[1])
            Planner(Context(problem, explored, options, record)).run(thresholds().explain_verdict)
            self._verdicts[modes] = record.result
        return self._verdicts[modes]
