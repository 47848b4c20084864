"""A plan from the beliefs, with as much memory as it takes, or the proof that there is none."""

from contextlib import suppress
from functools import cached_property

from vplan.errors import OutOfRamError
from vplan.plans.plan import Plan, length
from vplan.search.beliefs.game import Beliefs, Lost
from vplan.search.beliefs.guide import Guide
from vplan.search.beliefs.hidden_states import TurnTaking
from vplan.search.beliefs.listed_sets import ListedSets
from vplan.search.beliefs.merging import Machine, merged_table
from vplan.search.beliefs.paths import Paths
from vplan.search.beliefs.policy import Policy
from vplan.search.beliefs.sets import Sets
from vplan.search.beliefs.weak_plans import Style
from vplan.search.shared.context import Context
from vplan.search.shared.result import NO_FORMULA
from vplan.search.shared.strategy import Effort, Stalled, Strategy
from vplan.search.shared.verdicts import lost_belief
from vplan.thresholds import thresholds


class BeliefSearch(Strategy):
    """Treats the beliefs as a fully observable game. Here their states are listed."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._turn_taking: TurnTaking | None = None
        self._reported = self._turns = 0
        task = context.explored.space.task
        self._senses = task is not None and task.senses()

    def _sets(self) -> Sets:
        return ListedSets(self.context.explored, Effort(0))

    @cached_property
    def _beliefs(self) -> Beliefs:
        return Beliefs(self._sets(), self.context.options.strong)

    @cached_property
    def _guide(self) -> Guide:
        return Guide(self.context, self._beliefs)

    @cached_property
    def _paths(self) -> Paths:
        return Paths(self._beliefs, self._guide)

    @cached_property
    def _policies(self) -> list[Policy]:
        styles = [Style.HOPEFUL, Style.NARROWING]
        if self._senses:
            styles = [Style.METHODICAL, Style.DIRECT, Style.HOPEFUL]
        return [Policy(self._beliefs, self._guide, self._paths, style) for style in styles]

    def search(self, memory: int, effort: Effort) -> Plan:
        context, beliefs = self.context, self._beliefs
        beliefs.sets.effort = effort
        context.record.measure(method=f"belief search on {beliefs.sets.name}", **NO_FORMULA)
        try:
            with context.record.phase("search"):
                return self._plan(effort)
        except Lost:
            self._guide.blame_a_start()
            raise lost_belief(context) from None
        finally:
            context.record.measure(
                states=len(context.explored.states), beliefs=len(beliefs.members)
            )

    def _report(self, branches: int) -> None:
        if (beliefs := len(self._beliefs.members)) > 1.3 * self._reported:
            self._reported = beliefs
            self.context.record.say(f"searching: {beliefs:,} beliefs, {branches:,} open branches")

    def _plan(self, effort: Effort) -> Plan:
        context, beliefs, limits = self.context, self._beliefs, thresholds()
        self._turns += 1
        if context.explored.space.task is None or self._turns > 1:
            self._guide.try_listing(min(effort.left / 4, limits.guide_transitions))
        if self._turn_taking is None:
            first, machine, spent = self._first_finished(effort)
            plans = self._plans(machine)
            others = [policy for policy in self._policies if policy is not first]
            for rival in others if self._turns == 1 and spent < limits.second_opinion else ():
                beliefs.sets.effort = Effort(max(2 * spent, limits.second_opinion / 2))
                with suppress(Stalled):
                    plans += self._plans(rival.machine(self._report))
            for plan in sorted(plans, key=self._size):
                if verdict := context.validate(plan):
                    return plan
                if verdict.cause != "trap-cycle":
                    return context.validated(plan)
            # The beliefs have a way out of every cycle, but some hidden state has none.
            self._turn_taking = TurnTaking(beliefs, self._paths)
        beliefs.sets.effort = effort
        return context.validated(min(self._plans(self._turn_taking.machine()), key=self._size))

    def _first_finished(self, effort: Effort) -> tuple[Policy, Machine, float]:
        """A policy, its machine and its effort. No style is always the quickest, so two try."""
        share = thresholds().minor_share if self._senses else 0.5
        allowances = share * effort.left, (1 - share) * effort.left
        for policy, allowance in zip(self._policies, allowances, strict=False):
            own = self._beliefs.sets.effort = Effort(allowance)
            try:
                return policy, policy.machine(self._report), allowance - own.left
            except Stalled:
                continue
            finally:
                effort.left -= allowance - own.left
        raise Stalled

    def _plans(self, machine: Machine) -> list[Plan]:
        """What merging gives. Which states come first matters, and a small machine tries both."""
        orders = (False, True) if len(machine) < thresholds().small_machine else (False,)
        return [self.context.plan_from_table(merged_table(machine, late)) for late in orders]

    def _size(self, plan: Plan) -> tuple[int, int]:
        return (length(plan), plan.memory) if self._senses else (plan.memory, length(plan))


class SymbolicBeliefSearch(BeliefSearch):
    """The same search, with BDDs for the sets of states. It is for ground tasks only."""

    def _sets(self) -> Sets:
        from vplan.search.beliefs.symbolic_sets import SymbolicSets

        explored = self.context.explored
        assert explored.space.task is not None
        return SymbolicSets(explored, Effort(0), explored.space.task)

    def search(self, memory: int, effort: Effort) -> Plan:
        from vplan.space.symbolic.diagrams import enough_nodes
        from vplan.space.symbolic.space import discard

        try:
            with enough_nodes():
                return super().search(memory, effort)
        except OutOfRamError:
            discard(self.context.explored.space)
            raise
