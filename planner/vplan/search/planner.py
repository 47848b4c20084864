"""Which strategy runs when: the search for a plan, and then for the least memory."""

import math
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from vplan.plans.plan import Plan, length, memory_states
from vplan.search.controllers.envelope import Envelope
from vplan.search.controllers.whole import WholeGraph
from vplan.search.shared.context import Context
from vplan.search.shared.result import NO_FORMULA
from vplan.search.shared.strategy import Bound, Effort, Stalled, Unsolvable
from vplan.status import Status
from vplan.thresholds import thresholds

if TYPE_CHECKING:
    from vplan.search.beliefs.search import BeliefSearch


class Planner:
    """Writes each plan and each bound to the record as soon as it is known."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._options = options = context.options
        self._record = context.record
        self._bound = options.memory or options.max_memory or math.inf
        task = context.explored.space.task
        self._senses = task is not None and task.has_sensing_actions()
        self._lower = 1
        self._best: Plan | None = None

    def run(self) -> None:
        """Search, and leave the verdict in the record."""
        try:
            if not self._options.automatic:
                self._with_named_encoder()
            elif self._context.explored.space.observe == "all":
                from vplan.search.states.search import StateSearch

                self._found(StateSearch(self._context).search(1, Effort(math.inf)))
            else:
                self._automatically()
        except Unsolvable as proof:
            self._record.update(status=Status.UNSOLVABLE, lower_bound=None, reason=str(proof))
            return
        if self._record.result.plan is None:
            reason = f"no plan has at most {memory_states(int(self._bound))}"
            self._record.update(status=Status.NO_PLAN_WITHIN_MEMORY, reason=reason)

    def _found(self, plan: Plan) -> None:
        self._best, shown = plan, self._record.result.plan
        if plan.memory > self._bound:
            return
        if shown and self._senses and not self._options.minimal and length(plan) > length(shown):
            # Sensing can stand in for memory, at the price of a plan that is no easier to read.
            self._record.update(
                reason=f"a longer plan has {memory_states(plan.memory)}; see --minimal"
            )
        else:
            self._record.solved(plan)

    def _note(self, memory: int, plan: Plan | Bound) -> None:
        """Take in the formula's answer for one bound."""
        if isinstance(plan, Bound):
            self._lower = plan.memory
            self._record.update(lower_bound=self._lower)
        else:
            self._found(plan)

    @property
    def _upper(self) -> float:
        """The least memory that is known to suffice, or that is past the bound anyway."""
        return min(self._best.memory if self._best else math.inf, self._bound + 1)

    @cached_property
    def _beliefs(self) -> "BeliefSearch":
        from vplan.search.beliefs.search import BeliefSearch

        return BeliefSearch(self._context)

    def _with_named_encoder(self) -> None:
        whole = WholeGraph(self._context)
        memory = self._options.memory if not self._options.minimal else None
        while self._best is None and self._lower <= self._bound:
            k = memory or self._lower
            self._note(k, whole.search(k, Effort(math.inf)))
            if self._best is None and k == thresholds().formula_first - 1 < self._bound:
                self._beliefs.search(1, Effort(math.inf))  # only to be sure that the loop ends

    def _automatically(self) -> None:
        """Get any plan, by the formula and the beliefs in turn, and then a smaller one."""
        options, envelope = self._options, Envelope(self._context)
        scale = 1
        while self._best is None and self._lower <= self._bound:
            if scale > 1 or not self._senses:
                self._climb(
                    envelope,
                    thresholds().formula_first + scale // 4,
                    Effort(thresholds().formula_effort * scale),
                )
            if self._best is None and self._lower <= self._bound:
                with suppress(Stalled):
                    self._record.measure(method="belief search, states merged", **NO_FORMULA)
                    self._found(self._beliefs.search(1, Effort(thresholds().belief_effort * scale)))
            scale *= 4
        scale = 1
        while self._lower < self._upper and not (options.memory and self._good_enough()):
            self._shrink(envelope, thresholds().formula_effort * scale)
            if self._good_enough():
                break
            scale *= 2

    def _climb(self, envelope: Envelope, top: int, effort: Effort) -> None:
        """Raise the memory up to `top` until there is a plan, or try just the memory asked for."""
        asked = self._options.memory
        with suppress(Stalled):
            while self._best is None and self._lower <= min(self._bound, top):
                memory = asked if asked and asked <= top else self._lower
                self._note(memory, envelope.search(memory, effort))

    def _good_enough(self) -> bool:
        return self._record.result.plan is not None and not self._options.minimal

    def _shrink(self, envelope: Envelope, budget: float) -> None:
        """Close in on the least memory from above and then from below, each within the budget."""
        for downwards in True, False:
            effort = Effort(budget)
            with suppress(Stalled):
                while self._lower < self._upper:
                    memory = int(self._upper) - 1 if downwards else self._lower
                    self._note(memory, envelope.search(memory, effort))
                    if self._options.memory and self._good_enough():
                        return
