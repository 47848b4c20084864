"""The paper's way: one formula over the whole policy graph, with the encoder that was asked for."""

import math
from functools import cached_property

from vplan.errors import VplanError
from vplan.graphs.method import Method
from vplan.plans.plan import Plan
from vplan.sat.footprint import Footprint
from vplan.search.controllers.arena import Arena, build_arena
from vplan.search.controllers.formula import PolicyFormula
from vplan.search.controllers.solving import encode, load
from vplan.search.shared.execution import Execution
from vplan.search.shared.fixpoint import winning
from vplan.search.shared.strategy import Bound, Effort, Strategy
from vplan.search.shared.table import Table
from vplan.search.shared.verdicts import lost_start


class WholeGraph(Strategy):
    """Decides one memory bound at a time, on all the states."""

    @cached_property
    def _arena(self) -> Arena:
        explored, record = self.context.explored, self.context.record
        record.say("exploring the states")
        with record.phase("explore"):
            arena = build_arena(explored, explored.initial)
        record.measure(states=len(arena.moves))
        return arena

    def formula(self, memory: int, holder: Footprint | None = None) -> tuple[PolicyFormula, Method]:
        """The encoded formula for at most `memory` memory states, and how it was encoded."""
        context, arena = self.context, self._arena
        options = context.options
        context.record.say(f"memory {memory}: encoding {len(arena.moves):,} states")
        with context.record.phase("encode"):
            formula = PolicyFormula(arena, memory, options.semantics, not options.as_published)
        return formula, encode(context, formula, holder)

    def search(self, memory: int, effort: Effort) -> Plan | Bound:
        """The solver runs to its end, whatever the effort."""
        if plan := self._decide(memory):
            return plan
        self.context.record.update(lower_bound=memory + 1)
        self._check_relaxation()
        return Bound(memory + 1)

    def _decide(self, memory: int) -> Plan | None:
        context, (formula, method) = self.context, self.formula(memory)
        context.record.say(f"memory {memory}: solving {len(formula.cnf.clauses):,} clauses")
        with load(context, formula, method, once=True) as solver, context.record.phase("solve"):
            answer = solver.solve(formula.choice_variables)
        if answer.satisfiable is None:
            raise VplanError("the solver stopped without an answer")
        return (
            context.validated(self.plan(formula.decode(answer.true)))
            if answer.satisfiable
            else None
        )

    def plan(self, table: Table) -> Plan:
        """The plan that has the reached entries of a table."""
        context = self.context
        with context.record.phase("decode"):
            execution = Execution(context.explored, table, context.options.strong, math.inf)
            execution.run(context.explored.initial)
        return context.plan_from_table(execution.used)

    def _check_relaxation(self) -> None:
        """Raise `Unsolvable` if not even an agent that sees everything has a plan."""
        explored = self.context.explored
        states = dict.fromkeys(state for state, _ in self._arena.moves)
        with self.context.record.phase("search"):
            won = winning(explored, states, self.context.options.strong).distance
        for state in explored.initial:
            if state not in won:
                raise lost_start(self.context, state)
