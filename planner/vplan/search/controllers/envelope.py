"""Encode only the states that matter.

The envelope is a growing set of states, and every state outside it counts as a goal. That only
makes planning easier, so "no plan" holds for the whole problem. A model is run on the whole
problem, and its failures enlarge the envelope.

Where nearly all states matter, the rounds only waste time. So once they have cost about as much
as listing the whole space would, the whole space is listed and `quotient` takes over.
"""

import math
from collections.abc import Collection

from vplan.plans.plan import Plan
from vplan.search.controllers.arena import Arena, build_arena
from vplan.search.controllers.candidates import Candidates, Trial
from vplan.search.controllers.quotient import Quotient
from vplan.search.shared.context import Context
from vplan.search.shared.fixpoint import winning
from vplan.search.shared.strategy import Bound, Effort, Strategy
from vplan.search.shared.verdicts import lost_start
from vplan.thresholds import thresholds


class Envelope(Strategy):
    """Decides one memory bound at a time, and keeps its states for the next."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._explored = context.explored
        self._trial = Trial(context)
        self._inside = dict.fromkeys(list(self._trial.starts)[:1])
        self._rounds = 0
        self._work = 0
        self._whole: Quotient | None = None
        self._widen(thresholds().envelope_states)

    def search(self, memory: int, effort: Effort) -> Plan | Bound:
        try:
            while not self._whole_is_listed(memory):
                outcome = self._round(memory, effort)
                if not isinstance(outcome, int):
                    return outcome or Bound(memory + 1)
                self._work += outcome
            assert self._whole is not None
            return self._whole.decide(memory, effort) or Bound(memory + 1)
        finally:
            self.context.record.measure(states=len(self._explored.states))

    def _whole_is_listed(self, memory: int) -> bool:
        explored = self._explored
        if not explored.space.listable():
            return False
        budget = 4 * (self._work + thresholds().round_work * min(memory, 3) ** 2)
        guess = explored.space.count_starts() * len(explored.actions(next(iter(self._inside))))
        if self._whole is None and guess <= budget:
            with self.context.record.phase("explore"):
                if (states := explored.reachable(explored.initial, budget)) is not None:
                    self._trial.steps = math.inf  # every step is now only a look-up
                    self._whole = Quotient(self.context, self._arena(states), self._trial)
        return self._whole is not None

    def _round(self, memory: int, effort: Effort) -> Plan | int | None:
        """A plan, None for a proof that there is none, or else the work that the round took."""
        context, inside, size = self.context, self._inside, len(self._inside)
        with context.record.phase("explore"):
            arena = self._arena(inside)
        with Candidates(context, arena, memory, effort, f"{size:,} states", False) as candidates:
            if (table := candidates.next()) is None:
                return None
        outcome = self._trial.judge(
            table, (state for state, _ in arena.starts), thresholds().failures_a_round
        )
        if isinstance(outcome, Plan):
            return outcome
        shortest = min(len(failure.vertices) for failure in outcome)
        for failure in outcome:
            if len(failure.vertices) <= max(shortest, thresholds().envelope_states):
                inside.update(failure.states())
        assert len(inside) > size, "a model failed inside the envelope"
        self._rounds += 1
        if self._rounds >= thresholds().patient_rounds:
            self._widen(2 * size)
        return thresholds().round_work + candidates.edges // 2

    def _widen(self, size: int) -> None:
        """Add the nearest states, until the envelope has that size or is closed."""
        explored, inside = self._explored, self._inside
        queue = list(inside)
        for state in queue:
            for action in explored.actions(state):
                for successor in explored.successors(state, action):
                    if len(inside) >= size:
                        return
                    if successor not in inside:
                        inside[successor] = None
                        queue.append(successor)

    def _arena(self, states: Collection[int]) -> Arena:
        """Without the actions that are unsafe even for an agent that sees everything."""
        context, inside = self.context, set(states)
        won = winning(self._explored, states, context.options.strong).distance
        starts = list(filter(self._trial.is_initial, states))
        for state in starts:
            if state not in won:
                raise lost_start(context, state)
        return build_arena(self._explored, starts, inside, inside - won.keys())
