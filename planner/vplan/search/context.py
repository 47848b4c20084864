"""What all the strategies of one search share."""

from collections.abc import Iterable
from dataclasses import dataclass

from vplan.errors import VplanError
from vplan.formula.policy import PolicyFormula, Table
from vplan.graphs.encoding import Encoding, Method
from vplan.plans.induction import Case, induce
from vplan.plans.plan import Plan
from vplan.plans.validator import Validation, check
from vplan.search.options import Options
from vplan.search.result import Record
from vplan.solvers import Solver, start
from vplan.space.explored import Explored
from vplan.space.interface import STOP
from vplan.space.problem import Problem


class Unsolvable(Exception):
    """It is proved that no plan exists with any memory. The argument says why."""


class Stalled(Exception):
    """A strategy has used up its effort without an answer."""


@dataclass
class Effort:
    """A budget in steps of work, never in seconds, so that every run takes the same course."""

    left: float

    def spend(self, steps: float) -> None:
        """Pay for work, or raise `Stalled`."""
        self.left -= steps
        if self.left < 0:
            raise Stalled


@dataclass
class Context:
    """One problem under one set of options."""

    problem: Problem
    explored: Explored
    options: Options
    record: Record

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
            return check(self.explored.space, plan, show_cycle=False)

    def validated(self, plan: Plan) -> Plan:
        """The plan, which must be valid."""
        if not (verdict := self.validate(plan)):
            raise VplanError(f"internal error: a plan failed validation: {verdict.message}")
        return plan

    def encode(self, formula: PolicyFormula) -> Method:
        """Add the graph constraint to the formula's clauses. Return the method used."""
        options = self.options
        self.record.measure(vertices=formula.graph.size, edges=len(formula.graph.edges))
        with self.record.phase("encode"):
            encoding = Encoding(formula.constraint, options.method(), options.limits.usable_ram)
            self.record.measure(width=encoding.size.width, method=str(encoding.method))
            encoding.write(formula.cnf)
        self.record.measure(variables=formula.cnf.top, clauses=len(formula.cnf.clauses))
        return encoding.method

    def load(self, formula: PolicyFormula, method: Method) -> Solver:
        """A solver with the encoded formula in it."""
        name, phase = self.options.solver, None
        if method.as_published:
            name = name or "kissat"
        elif method.encoder == "ve" and method.via == "reachability":
            phase = True
        elif method.encoder == "ve" and not (self.options.constraint or self.options.strong):
            phase = False  # acyclicity was chosen for a thick graph; on a thin one this hurts
        with self.record.phase("load"):
            solver = start(formula.cnf, name, self.options.seed, phase)
        self.record.measure(solver=solver.name)
        return solver
