"""A plan from the beliefs, with as much memory as it takes, or the proof that there is none."""

import math
from contextlib import suppress

from vplan.plans.plan import Plan, length
from vplan.search.beliefs.game import Beliefs
from vplan.search.beliefs.guide import Guide
from vplan.search.beliefs.hidden_states import fair_machine
from vplan.search.beliefs.merging import Machine, merged_table
from vplan.search.beliefs.replanner import BeliefReplanner
from vplan.search.shared.context import Context
from vplan.search.shared.execution import Execution
from vplan.search.shared.replanning import Lost
from vplan.search.shared.strategy import Effort, Stalled, Strategy
from vplan.search.shared.table import Table
from vplan.search.shared.verdicts import lost_belief
from vplan.thresholds import thresholds


class BeliefSearch(Strategy):
    """Treats the beliefs as a fully observable game. It can be resumed with more effort."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._beliefs = Beliefs(context.explored, Effort(math.inf))
        guide, task = Guide(context), context.explored.space.task
        self._styles = [
            BeliefReplanner(self._beliefs, guide, context.options.strong, methodical)
            for methodical in ((False, True) if task and task.senses() else (False,))
        ]
        self._trapped = False

    def search(self, memory: int, effort: Effort) -> Plan:
        context = self.context
        context.record.say("searching the beliefs")
        try:
            with context.record.phase("search"):
                return self._plan(effort)
        except Lost:
            raise lost_belief(context) from None
        finally:
            sizes = len(context.explored.states), len(self._beliefs.members)
            context.record.measure(states=sizes[0], beliefs=sizes[1])

    def _plan(self, effort: Effort) -> Plan:
        beliefs, (first, *others) = self._beliefs, self._styles
        if not self._trapped:
            beliefs.effort, before = effort, effort.left
            machines = [first.machine(effort)]
            for style in others if not before - effort.left > thresholds().second_opinion else ():
                beliefs.effort = Effort(thresholds().second_opinion)
                with suppress(Stalled):
                    machines.append(style.machine(beliefs.effort))
            if plan := self._shortest(machines):
                return self.context.validated(plan)
        # The beliefs have a way out of every cycle, but some hidden state has none.
        self._trapped, beliefs.effort = True, effort
        plan = self._shortest([fair_machine(beliefs, first.dead)])
        assert plan is not None
        return self.context.validated(plan)

    def _shortest(self, machines: list[Machine]) -> Plan | None:
        """The shortest plan that merging gives; None if each machine traps some hidden state."""
        context = self.context
        tables = [merged_table(machine, late) for machine in machines for late in (False, True)]

        def size(table: Table) -> tuple[int, int]:
            plan = context.plan_from_table(table)
            return (
                (length(plan), plan.memory)
                if len(self._styles) > 1
                else (plan.memory, length(plan))
            )

        for table in sorted(tables, key=size):
            execution = Execution(context.explored, table, context.options.strong, math.inf)
            if not execution.run(context.explored.initial):
                return context.plan_from_table(execution.used)
        return None
