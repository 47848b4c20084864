"""The paper's way: one formula over the whole policy graph, with the encoder that was asked for."""

import math
from functools import cached_property

from vplan.errors import VplanError
from vplan.graphs.encoding import Method
from vplan.plans.plan import Plan
from vplan.search.controllers.arena import Arena, build_arena
from vplan.search.controllers.formula import PolicyFormula
from vplan.search.controllers.solving import encode, load
from vplan.search.shared.context import Context
from vplan.search.shared.execution import Execution
from vplan.search.shared.fixpoint import winning
from vplan.search.shared.table import Table
from vplan.search.shared.verdicts import lost_start


class WholeGraph:
    """Decides one memory bound at a time."""

    def __init__(self, context: Context) -> None:
        self._context = context

    @cached_property
    def _arena(self) -> Arena:
        explored, record = self._context.explored, self._context.record
        record.say("exploring the states")
        with record.phase("explore"):
            arena = build_arena(explored, explored.initial)
        record.measure(states=len(arena.moves))
        return arena

    def formula(self, memory: int) -> tuple[PolicyFormula, Method]:
        """The encoded formula for at most `memory` memory states, and how it was encoded."""
        context, arena = self._context, self._arena
        options = context.options
        context.record.say(f"memory {memory}: encoding {len(arena.moves):,} states")
        with context.record.phase("encode"):
            formula = PolicyFormula(arena, memory, options.semantics, not options.as_published)
        return formula, encode(context, formula)

    def decide(self, memory: int) -> Plan | None:
        """A validated plan, or None if there is none within the memory."""
        context, (formula, method) = self._context, self.formula(memory)
        context.record.say(f"memory {memory}: solving {len(formula.cnf.clauses):,} clauses")
        with load(context, formula, method) as solver, context.record.phase("solve"):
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
        context = self._context
        with context.record.phase("decode"):
            execution = Execution(context.explored, table, context.options.strong, math.inf)
            execution.run(context.explored.initial)
        return context.plan_from_table(execution.used)

    def check_relaxation(self) -> None:
        """Raise `Unsolvable` if not even an agent that sees everything has a plan."""
        explored = self._context.explored
        states = dict.fromkeys(state for state, _ in self._arena.moves)
        with self._context.record.phase("search"):
            won = winning(explored, states, self._context.options.strong).distance
        for state in explored.initial:
            if state not in won:
                raise lost_start(self._context, state)
