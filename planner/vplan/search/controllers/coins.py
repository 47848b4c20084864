"""Controllers without memory that use a noisy sensor as a coin.

Trying every safe action now and then reaches the goal almost surely. A controller cannot toss
coins, but if a state may give many observations, it can take another action for each. Noise also
multiplies the formula's edges, so this guess is cheap just where the formula is dear.
"""

import math
from collections import defaultdict
from functools import cached_property

from vplan.plans.plan import Plan
from vplan.search.shared.context import Context
from vplan.search.shared.fixpoint import winning
from vplan.search.shared.result import NO_FORMULA
from vplan.search.shared.strategy import Effort, Stalled, Strategy
from vplan.search.shared.table import Table
from vplan.search.shared.verdicts import lost_start
from vplan.space.interface import STOP
from vplan.thresholds import thresholds


class Coins(Strategy):
    """Lets ever more of the observations depart from the first safe action. It proves no bound."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._states: list[int] | None = None
        self._rounds = 1.0
        self._arrivals = 0

    def search(self, memory: int, effort: Effort) -> Plan:
        context, explored = self.context, self.context.explored
        if self._states is None:
            with context.record.phase("explore"):
                budget = min(effort.left / 4, thresholds().guide_transitions)
                self._states = explored.reachable(explored.initial, budget)
        while self._states and self._safe and self._rounds < math.inf:
            effort.spend(self._arrivals / 2)
            context.record.measure(method="noise as a coin", states=len(self._states), **NO_FORMULA)
            if context.validate(plan := context.plan_from_table(self._table())):
                return plan
            self._rounds = 4 * self._rounds if self._rounds < len(self._safe) else math.inf
        raise Stalled

    @cached_property
    def _safe(self) -> dict[int, list[str]]:
        """For each observation the actions that risk no dead end; nothing if there is no noise."""
        explored, states = self.context.explored, self._states or ()
        won = winning(explored, states, strong=False).distance
        for state in explored.initial:
            if state not in won:
                raise lost_start(self.context, state)
        safe = {
            state: [
                a for a in explored.actions(state) if won.keys() >= {*explored.successors(state, a)}
            ]
            for state in won
        }
        showing: dict[int, set[int]] = defaultdict(set)
        arrivals = [explored.arrivals(state, action) for state in won for action in safe[state]]
        for state, seen in {*map(explored.start, explored.initial)}.union(*arrivals):
            if not explored.is_final(state):
                showing[seen].add(state)
        self._arrivals = sum(map(len, arrivals))
        if self._arrivals <= 2 * sum(len({state for state, _ in found}) for found in arrivals):
            return {}
        return {
            seen: [STOP]
            if all(map(explored.is_goal, own))
            else [action for action in safe[min(own)] if all(action in safe[s] for s in own)]
            for seen, own in sorted(showing.items(), key=lambda item: (-len(item[1]), item[0]))
        }

    def _table(self) -> Table:
        """The commonest observations take the actions in turn, so many times round."""
        return {
            (0, seen): (
                actions[rank % len(actions) if rank < self._rounds * len(actions) else 0],
                0,
            )
            for rank, (seen, actions) in enumerate(self._safe.items())
            if actions
        }
