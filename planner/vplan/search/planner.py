"""Strategies take turns until one has a plan or a proof. Then the formula shrinks the plan."""

import math
from contextlib import suppress
from itertools import count

from vplan.errors import OutOfRamError, TooLargeError
from vplan.plans.plan import Plan, length, memory_states
from vplan.search.schedule import COINS, FORMULA, WHOLE_FORMULA, Entry, belief_searches, finders
from vplan.search.shared.context import Context
from vplan.search.shared.strategy import Bound, Effort, Strategy, Unsolvable
from vplan.search.steps.measuring import publish
from vplan.search.steps.shortening import shorten
from vplan.status import Status
from vplan.thresholds import thresholds


class Planner:
    """Writes each plan and each bound to the record as soon as it is known."""

    def __init__(self, context: Context) -> None:
        self._context, self._options, self._record = context, context.options, context.record
        self._bound = self._options.memory or self._options.max_memory or math.inf
        self._strategies: dict[Entry, Strategy] = {}
        self._lower = 1
        self._best: Plan | None = None
        self._spent = 0.0

    def run(self, effort: float = math.inf) -> None:
        """Search, and leave the verdict in the record.

        With a finite `effort`, any plan will do, and the status stays "gave-up" if it runs out.
        """
        try:
            if not self._options.automatic:
                self._with_named_encoder()
            else:
                self._take_turns(finders(self._context), effort)
                if effort == math.inf:
                    self._shrink()
        except Unsolvable as proof:
            self._record.update(status=Status.UNSOLVABLE, lower_bound=None, reason=str(proof))
            return
        if (plan := self._record.result.plan) and effort == math.inf:
            shorten(self._context, plan)
        if self._lower > self._bound:
            reason = f"no plan has at most {memory_states(int(self._bound))}"
            self._record.update(status=Status.NO_PLAN_WITHIN_MEMORY, reason=reason)

    def _with_named_encoder(self) -> None:
        asked = self._options.memory if not self._options.minimal else None
        while self._lower < self._upper and self._best is None:
            self._turn(WHOLE_FORMULA, asked or self._lower, Effort(math.inf))
            if self._lower == thresholds().formula_first <= self._bound and self._best is None:
                searches = belief_searches(self._context)  # only to be sure that the loop ends
                self._take_turns(dict.fromkeys(searches, 1), math.inf, heed_plans=False)

    def _take_turns(self, shares: dict[Entry, float], most: float, heed_plans: bool = True) -> None:
        """Until there is a plan. The effort doubles, so no strategy can starve the others."""
        limits, failure, last = thresholds(), None, math.inf
        for number in count():
            for entry, share in list(shares.items()):
                allowance = share * limits.first_effort * 2**number + self._extra(entry)
                effort = Effort(min(allowance, most - self._spent))
                try:
                    if entry is FORMULA:
                        self._climb(limits.formula_first + number, effort)
                    elif self._turn(entry, 1, effort, heed_plans):
                        return
                except (OutOfRamError, TooLargeError) as error:
                    failure = error.with_traceback(None)  # or its frames would keep the RAM
                    self._strategies.pop(entry, None)
                    del shares[entry]
                if self._best or self._lower > self._bound or self._spent >= most:
                    return
            if shares.keys() <= {FORMULA, COINS}:  # which alone may never end
                last = min(last, number + (limits.last_rounds if shares else 0))
            if failure and number >= last:
                raise failure

    def _extra(self, entry: Entry) -> int:
        task = self._context.explored.space.task
        if entry is not FORMULA or task is None or not task.observable:
            return 0
        return thresholds().effort_an_atom * len(task.starts.open_atoms)

    def _climb(self, top: int, effort: Effort) -> None:
        """Raise the memory up to `top` until there is a plan, or try just the memory asked for."""
        asked = self._options.memory
        while self._best is None and self._lower <= min(self._bound, top):
            if not self._turn(FORMULA, asked if asked and asked <= top else self._lower, effort):
                return

    def _shrink(self) -> None:
        """One round on a smaller plan, or as many as it takes to answer what was asked."""
        limits, task = thresholds(), self._context.explored.space.task
        least: float = limits.shrinking_effort
        if self._best and task and not (task.senses() or task.observable):
            least *= min(1, limits.reachable_memory / self._best.memory) ** 2
        budget = max(self._spent / 4, least, 1) + self._extra(FORMULA)
        while not self._settled():
            if self._record.result.plan and not self._options.minimal:
                with suppress(OutOfRamError, TooLargeError):
                    self._close_in(budget)
                return
            self._close_in(budget)
            budget *= 2

    def _close_in(self, budget: float) -> None:
        """From below with half the budget, and then from above with the rest."""
        effort = Effort(0)
        for downwards in False, True:
            effort.left = max(effort.left, 0) + budget / 2
            while not self._settled():
                memory = int(self._upper) - 1 if downwards else self._lower
                if not self._turn(FORMULA, memory, effort):
                    break

    def _settled(self) -> bool:
        """Whether the memory is proved least, or the question of ``--memory`` is answered."""
        answered = self._options.memory and self._record.result.plan and not self._options.minimal
        return bool(answered) or self._lower >= self._upper

    @property
    def _upper(self) -> float:
        """The least memory that is known to suffice, or that is past the bound anyway."""
        return min(self._best.memory if self._best else math.inf, self._bound + 1)

    def _turn(self, entry: Entry, memory: int, effort: Effort, heed_plans: bool = True) -> bool:
        """Let a strategy work, and take in what it finds. False if its effort ran out."""
        if entry not in self._strategies:
            self._strategies[entry] = entry(self._context)
        before = effort.left
        finding = self._strategies[entry].turn(memory, effort)
        if before < math.inf:
            self._spent += before - max(effort.left, 0)
        match finding:
            case Unsolvable():
                raise finding
            case Bound(least):
                self._lower = least
                self._record.update(lower_bound=least)
            case Plan() if heed_plans:
                self._found(finding)
        return finding is not None

    def _found(self, plan: Plan) -> None:
        self._best, shown = plan, self._record.result.plan
        if plan.memory > self._bound:
            return
        task = self._context.explored.space.task
        senses = task is not None and task.has_sensing_actions()
        if shown and senses and not self._options.minimal and length(plan) > length(shown):
            # Sensing can stand in for memory, at the price of a plan that is no easier to read.
            aside = f"a plan with more rules has {memory_states(plan.memory)}; see --minimal"
            self._record.update(reason=aside)
        else:
            publish(self._context, plan)
