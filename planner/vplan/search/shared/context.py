"""What all the strategies of one search share."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from vplan.errors import VplanError
from vplan.plans.induction import Case, induce
from vplan.plans.plan import Plan
from vplan.plans.validation import Validation
from vplan.plans.validator import check
from vplan.search.shared.options import Options
from vplan.search.shared.result import Record
from vplan.search.shared.table import Table
from vplan.space.explored import Explored
from vplan.space.interface import STOP, State
from vplan.space.problem import Problem


@dataclass
class Context:
    """One problem under one set of options."""

    problem: Problem
    explored: Explored
    options: Options
    record: Record
    checked: tuple[Plan, Validation] | None = None
    """The last plan that was found valid, so that measuring it need not walk it again."""
    drafts: list[Plan] = field(default_factory=list)
    """The plans that were shortened before they were validated."""
    lost_starts: list[State] = field(default_factory=list)
    """Starts that are proved to have no plan even with everything in view, for the explanation."""

    def plan(self, cases: Iterable[Case]) -> Plan:
        """The plan that takes these decisions."""
        with self.record.phase("decode"):
            memory, rules = induce(cases)
        modes = self.options.semantics, self.explored.goal, self.explored.space.observe
        return Plan(self.problem.domain, self.problem.name, *modes, memory, rules)

    def plan_from_table(self, table: Table) -> Plan:
        """The plan for a table all of whose entries are reached."""
        observations = self.explored.observations
        return self.plan(
            Case(memory, observations[seen], action, None if action == STOP else following)
            for (memory, seen), (action, following) in table.items()
        )

    def validate(self, plan: Plan) -> Validation:
        """The validator's verdict."""
        self.record.say("validating the plan")
        with self.record.phase("validate"):
            verdict = check(self.explored.space, plan, show_cycle=False)
        if verdict:
            self.checked = plan, verdict
        return verdict

    def validated(self, plan: Plan) -> Plan:
        """The plan, which must be valid."""
        if not (verdict := self.validate(plan)):
            raise VplanError(f"internal error: a plan failed validation: {verdict.message}")
        return plan
