"""Fully observable problems. One memory state always suffices, so no formula is needed.

A small space is listed. In a larger one these take turns: growing a policy, the same with fewer
actions, and going on with the list.
"""

import math

from vplan.plans.plan import Plan
from vplan.search.shared.context import Context
from vplan.search.shared.fixpoint import Winning, winning
from vplan.search.shared.strategy import Effort, Strategy
from vplan.search.shared.verdicts import lost_start
from vplan.search.states import reductions
from vplan.search.states.dead_ends import SafeMoves, move_cost
from vplan.search.states.growing import Growth, Lost
from vplan.search.states.policy import Policy
from vplan.search.states.rules import induced, plan_for
from vplan.search.states.turns import Turns, Work, until
from vplan.space.task import Task
from vplan.thresholds import thresholds

Answer = Winning | Policy | Lost

REPORT_EVERY = 20_000


class StateSearch(Strategy):
    """A unit of effort is about what it costs to list one transition."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._work = self._answer()
        self._turns: Turns[Answer | None] = Turns()
        self._result: Answer | None = None
        self._growth: Growth | None = None
        self._unreported = 0.0

    def search(self, memory: int, effort: Effort) -> Plan:
        context, record = self.context, self.context.record
        with record.phase("search"):
            while self._result is None:
                try:
                    cost = next(self._work)
                except StopIteration as end:
                    assert end.value is not None, "resumed after an error"
                    self._result = end.value
                else:
                    self._report(cost)
                    effort.spend(cost)
        record.measure(states=len(context.explored.states))
        if isinstance(self._result, Lost):
            raise lost_start(context, self._result.start)
        if isinstance(self._result, Policy):
            return context.validated(plan_for(context, self._result))
        plan = induced(context, self._result.action.__getitem__, math.inf)
        assert plan is not None
        return context.validated(plan)

    def _report(self, cost: float) -> None:
        self._unreported += cost
        if self._unreported >= REPORT_EVERY:
            self._unreported, states = 0, len(self.context.explored.states)
            counts = f"{states:,} states so far"
            if growth := self._growth:
                counts += f", {len(growth.policy):,} rules, {len(growth.moves.dead):,} dead ends"
            self.context.record.measure(states=states)
            self.context.record.say(f"searching; {counts}")

    def _answer(self) -> Work[Answer]:
        record, task = self.context.record, self.context.explored.space.task
        record.say("exploring the states")
        listing = self._list()
        listed = yield from until(listing, lambda spent: spent >= thresholds().listed_transitions)
        if listed is not None:
            return listed
        record.measure(method="heuristic search with learnt dead ends")
        if task is not None and self.context.options.strong:
            task = reductions.without_idlers(task)
        if task is not None and len(task.actions) > thresholds().many_actions:
            self._turns.add(self._try_small_schemas(task), 4)
        self._turns.add(self._grow_whole(task), 1)
        self._turns.add(listing, thresholds().listing_share)
        while (found := (yield from self._turns.next_result())) is None:
            pass
        return found

    def _list(self) -> Work[Answer]:
        explored, record = self.context.explored, self.context.record
        queue, found, cost = list(explored.initial), set(explored.initial), move_cost(explored)
        for state in queue:
            outcomes = [n for a in explored.actions(state) for n in explored.successors(state, a)]
            queue += (new := [n for n in dict.fromkeys(outcomes) if n not in found])
            found.update(new)
            yield cost * len(outcomes)
        record.measure(method="fixpoint over all states")
        won = winning(explored, queue, self.context.options.strong)
        return next((Lost(start) for start in explored.initial if start not in won.distance), won)

    def _grow_whole(self, task: Task | None) -> Work[Answer]:
        """Interchangeable objects multiply dead ends, so the first of those brings in the tries."""
        yield len(task.actions) if task else 0
        self._growth = growth = self._growth_for(task)
        work = growth.run()
        if (found := (yield from until(work, lambda _: bool(growth.moves.dead)))) is not None:
            return found
        if task is not None and (groups := reductions.interchangeable(task)):
            for power in range((max(map(len, groups)) - 1).bit_length()):
                self._turns.add(self._try_few(task, groups, 2**power), 1 / (1 + power))
        return (yield from work)

    def _try_few(self, task: Task, groups: list[list[str]], count: int) -> Work[Policy | None]:
        yield len(task.actions) / 4
        found = yield from self._growth_for(reductions.with_few(task, groups, count)).run()
        return found if isinstance(found, Policy) else None

    def _try_small_schemas(self, task: Task) -> Work[Policy | None]:
        """The first dead end suggests that what was left out is more than a shortcut."""
        growth = self._growth_for(reductions.with_small_schemas(task, thresholds().small_schemas))
        found = yield from until(growth.run(), lambda _: bool(growth.moves.dead))
        return found if isinstance(found, Policy) else None

    def _growth_for(self, task: Task | None) -> Growth:
        return Growth(SafeMoves(self.context.explored, task, self.context.options.strong))
