"""Get candidate controllers from a relaxed formula, and try them on the real problem."""

import math
from collections.abc import Iterable
from typing import Self

from vplan.plans.plan import Plan
from vplan.plans.validation import failing_states
from vplan.search.controllers import prices
from vplan.search.controllers.arena import Arena
from vplan.search.controllers.formula import PolicyFormula
from vplan.search.controllers.solving import encode, load
from vplan.search.shared.context import Context
from vplan.search.shared.execution import Execution, Failure
from vplan.search.shared.strategy import Effort, Stalled
from vplan.search.shared.table import Table
from vplan.search.steps.shortening import drafted
from vplan.thresholds import thresholds


class Candidates:
    """The models of one formula, paid for with effort."""

    def __init__(
        self, context: Context, arena: Arena, memory: int, effort: Effort, scope: str, lucky: bool
    ) -> None:
        self._record, self._effort = context.record, effort
        self.edges = (arena.arcs() + arena.choices()) * memory**2
        self._conflict_price = prices.conflict(self.edges)
        prices.afford(effort, prices.FORMULA + prices.EDGE * self.edges)
        self._record.say(f"memory {memory}: trying {scope}")
        with self._record.phase("encode"):
            semantics = "weak" if lucky else context.options.semantics
            self._formula = PolicyFormula(arena, memory, semantics, break_symmetry=True)
        method = encode(context, self._formula)
        self._record.measure(method=f"{method}, on {scope}")
        self._solver = load(context, self._formula, method)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.close()

    def next(self) -> Table | None:
        """Another candidate, or None if there is none. May raise `Stalled`."""
        if (allowed := self._effort.left / self._conflict_price) < 0:
            raise Stalled
        with self._record.phase("solve"):
            variables = self._formula.choice_variables
            answer = self._solver.solve(variables, None if allowed == math.inf else int(allowed))
        if answer.satisfiable is None:
            raise Stalled
        self._effort.left -= answer.conflicts * self._conflict_price
        return self._formula.decode(answer.true) if answer.satisfiable else None

    def forbid(self, entries: Table) -> None:
        """Rule out every controller that has these entries."""
        self._solver.add(self._formula.forbid(entries))


class Trial:
    """Tries a sample of the starts first, since the validator must go through them all."""

    def __init__(self, context: Context) -> None:
        self._context = context
        space, wanted = context.explored.space, thresholds().sampled_starts
        if space.listable():
            initial = space.initial_states()
            spread = [*initial[:: max(1, len(initial) // wanted)], initial[-1]]
        else:
            from random import Random

            chance = Random(context.options.seed)
            initial = spread = [space.draw_start(chance) for _ in range(wanted)]
        self._initial = set(initial)
        self.starts = dict.fromkeys(map(context.explored.number, spread))
        self.steps: float = thresholds().run_steps
        """How far a sample is followed."""
        on_a_map = space.listable() and space.observe == "declared"
        self._credit = prices.FREE_STEPS * len(initial) if on_a_map else 0

    def _pay(self, effort: Effort, steps: int) -> None:
        free = min(steps, self._credit)
        self._credit -= free
        effort.left -= (steps - free) * prices.WALKED * prices.weight(self._context.explored)

    def is_initial(self, state: int) -> bool:
        """Whether a state is known to be initial. Of countless starts, only those met are."""
        return self._context.explored.states[state] in self._initial

    def judge(
        self, table: Table, effort: Effort, starts: Iterable[int] = (), enough: int = 1
    ) -> Plan | list[Failure]:
        """The validated plan, or some of the table's failures. One run may overdraw the effort."""
        context, explored, first = self._context, self._context.explored, list(starts)
        while True:
            execution = Execution(
                explored, table, context.options.strong, self.steps, self.is_initial
            )
            with context.record.phase("search"):
                failures = execution.run([*first, *reversed(self.starts)], enough)
            self._pay(effort, execution.steps)
            if failures:
                return failures
            plan = context.plan_from_table(execution.used)
            if shorter := drafted(context, plan):  # so that a large space is walked only once
                return shorter
            verdict = context.validate(plan)
            self._pay(effort, min(verdict.pairs, prices.MOST_PAIRS))
            if verdict:
                return plan
            start = explored.number(failing_states(verdict)[0])
            self._initial.add(explored.states[start])
            if execution.steps > self.steps:
                self.steps *= 4
                if effort.left < 0 and not self._credit:
                    raise Stalled
            else:
                assert start not in self.starts, verdict.message
            self.starts[start] = None
            first.insert(0, start)
