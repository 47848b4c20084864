"""Fully observable problems. One memory state always suffices, so no formula is needed.

A small space is listed. In a larger one three things take turns: growing a policy, the same with
few of the interchangeable objects, and going on with the list.
"""

import math

from vplan.plans.plan import Plan
from vplan.search.shared.context import Context
from vplan.search.shared.fixpoint import Winning, winning
from vplan.search.shared.strategy import Effort, Strategy
from vplan.search.shared.verdicts import lost_start
from vplan.search.states import interchangeable
from vplan.search.states.dead_ends import SafeMoves, move_cost
from vplan.search.states.growing import Growth, Lost
from vplan.search.states.policy import Policy
from vplan.search.states.rules import induced, plan_for
from vplan.search.states.turns import Turns, Work
from vplan.space.task import Task
from vplan.thresholds import thresholds

Answer = Winning | Policy | Lost

LISTING_SHARE = 0.1
REPORT_EVERY = 20_000


class StateSearch(Strategy):
    """A unit of effort is about what it costs to list one transition."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._work = self._answer()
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
        listing, budget = self._list(), float(thresholds().listed_transitions)
        while budget > 0:
            try:
                cost = next(listing)
            except StopIteration as end:
                answer: Answer = end.value
                return answer
            budget -= cost
            yield cost
        record.measure(method="heuristic search with learnt dead ends")
        shares: list[tuple[Work[Answer | None], float]] = []
        if task is not None and (groups := interchangeable.classes(task)):
            counts = [2**n for n in range((max(map(len, groups)) - 1).bit_length())]
            shares += [(self._grow_with_few(task, groups, n), 1) for n in counts]
        turns = Turns([*shares, (self._grow(task), 1), (listing, LISTING_SHARE)])
        while (found := (yield from turns.next_result())) is None:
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

    def _grow(self, task: Task | None) -> Work[Answer]:
        yield len(task.actions) / 2 if task else 0
        self._growth = Growth(SafeMoves(self.context.explored, task, self.context.options.strong))
        return (yield from self._growth.run())

    def _grow_with_few(
        self, task: Task, groups: list[list[str]], count: int
    ) -> Work[Policy | None]:
        yield len(task.actions) / 16 * count
        found = yield from self._grow(interchangeable.with_few(task, groups, count))
        return found if isinstance(found, Policy) else None
