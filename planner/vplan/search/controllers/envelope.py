"""Encode only the states that matter.

The envelope is a growing set of states, and every state outside it counts as a goal. That only
makes planning easier, so "no plan" holds for the whole problem. A model is run on the whole
problem, and its failures enlarge the envelope.

Where nearly all states matter, the rounds only waste time. So once they have cost about as much
as listing the whole space would, the whole space is listed and `quotient` takes over. If an action
has several outcomes, the envelope becomes the whole space instead.
"""

import math
from collections.abc import Collection
from functools import cached_property

from vplan.plans.plan import Plan
from vplan.search.controllers import prices
from vplan.search.controllers.arena import Arena, build_arena
from vplan.search.controllers.candidates import Candidates, Trial
from vplan.search.controllers.listing import Listing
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
        self._listing: Listing | None = None
        self._quotient: Quotient | None = None
        self._is_whole = False
        self._known: tuple[tuple[int, int], Arena] | None = None
        self._widen(thresholds().envelope_states)

    def search(self, memory: int, effort: Effort) -> Plan | Bound:
        try:
            while True:
                with self.context.record.phase("explore"):
                    self._consider_the_whole(memory, effort)
                if self._quotient:
                    return self._quotient.decide(memory, effort) or Bound(memory + 1)
                outcome = self._round(memory, effort)
                if not isinstance(outcome, int):
                    return outcome or Bound(memory + 1)
                self._work += outcome
        finally:
            listed = len(self._listing.situations) if self._listing else 0
            self.context.record.measure(states=max(listed, len(self._explored.states)))

    @cached_property
    def _branching(self) -> float:
        """A guess at the transitions out of a state."""
        explored, state = self._explored, next(iter(self._inside))
        actions = explored.actions(state)
        some = [len(explored.successors(state, action)) for action in actions[:8]]
        return len(actions) * sum(some) / max(1, len(some))

    def _consider_the_whole(self, memory: int, effort: Effort) -> None:
        """List the space, as far as the rounds so far have earned and the effort allows."""
        explored, weight = self._explored, prices.weight(self._explored)
        if self._quotient or self._is_whole or not explored.space.listable():
            return
        budget = 4 * (self._work + thresholds().round_work * min(memory, 3) ** 2)
        if explored.space.count_starts() * self._branching > budget:
            return
        listing = self._listing = self._listing or Listing(explored)
        if listing.deterministic:
            before, price = listing.transitions, prices.LISTED * weight
            listing.extend(min(budget, before + effort.left / price / 2))
            effort.left -= (listing.transitions - before) * price
            if listing.complete:
                self._trial.steps = math.inf
                self._quotient = Quotient(self.context, listing, self._trial)
        if not listing.deterministic:
            before, price = explored.transitions, prices.WALKED * weight
            states = explored.reachable(explored.initial, min(budget, effort.left / price / 2))
            effort.left -= (explored.transitions - before) * price
            if states is not None:
                self._inside, self._is_whole = dict.fromkeys(states), True
                self._trial.steps = math.inf

    def _round(self, memory: int, effort: Effort) -> Plan | int | None:
        """A plan, None for a proof that there is none, or else the work that the round took."""
        context, inside, size = self.context, self._inside, len(self._inside)
        if self._known is None or self._known[0] != self._extent():
            price = prices.ENCODED * prices.weight(self._explored)
            prices.afford(effort, size * len(self._explored.actions(next(iter(inside)))) * price)
            with context.record.phase("explore"):
                self._known = self._extent(), self._arena(inside)
        arena = self._known[1]
        with Candidates(context, arena, memory, effort, f"{size:,} states", False) as candidates:
            if (table := candidates.next()) is None:
                return None
        starts = (state for state, _ in arena.starts)
        outcome = self._trial.judge(table, effort, starts, thresholds().failures_a_round)
        if isinstance(outcome, Plan):
            return outcome
        shortest = min(len(failure.vertices) for failure in outcome)
        for failure in outcome:
            if len(failure.vertices) <= max(shortest, thresholds().envelope_states):
                inside.update(failure.states())
        assert self._extent() > self._known[0], "a model failed inside the envelope"
        self._rounds += 1
        if self._rounds >= thresholds().patient_rounds:
            self._widen(2 * size)
        return thresholds().round_work + candidates.edges // 2

    def _extent(self) -> tuple[int, int]:
        """The states inside and the starts that are known. A failure adds to one or the other."""
        return len(self._inside), len(self._trial.starts)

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
