"""Encode only the states that matter.

The envelope is a growing set of states, and every state outside it counts as a goal. That only
makes planning easier, so "no plan" holds for the whole problem. A model is run on the whole
problem. A short failure adds its states to the envelope. A long trap would add a great many, so
it becomes one clause instead: a cut, against the entries of the table that bring it about.
"""

import math
from collections.abc import Iterable
from itertools import islice

from vplan.formula.policy import Arena, PolicyFormula, Table, build_arena
from vplan.plans.plan import Plan
from vplan.plans.validator import failing_states
from vplan.search.context import Context, Effort
from vplan.search.execution import Execution, Failure
from vplan.search.fixpoint import winning
from vplan.search.verdicts import lost_start

FIRST_STATES = 48
SAMPLED_STARTS = 24
RUN_STEPS = 25_000
SHORT_FAILURE = 30
"""A failure with more new states than this becomes a cut, if it can."""
CUTS = 300
"""After this many cuts for one bound, all failures add their states."""
ROUNDS = 8
"""After this many rebuilds for one bound, each one at least doubles the envelope."""
NARROW = 250
"""Controllers with at most this many (observation, action) pairs are cheap to search."""


class Envelope:
    """Decides one memory bound at a time, and keeps what it has learnt for the next."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._explored = explored = context.explored
        initial = explored.space.initial_states()
        spread = initial[:: max(1, len(initial) // SAMPLED_STARTS)]
        self._initial = set(initial)
        self._starts = dict.fromkeys(map(explored.number, [*spread, initial[-1]]))
        self._inside = dict.fromkeys(islice(self._starts, 1))
        self._cuts: list[Table] = []
        self._run_steps = RUN_STEPS
        self._widen(FIRST_STATES)

    def _is_initial(self, state: int) -> bool:
        return self._explored.states[state] in self._initial

    def _widen(self, size: float) -> None:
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

    def _arena(self) -> Arena:
        context, inside = self._context, self._inside
        with context.record.phase("explore"):
            won = winning(self._explored, inside, context.options.strong).distance
            starts = list(filter(self._is_initial, inside))
            for state in starts:
                if state not in won:
                    raise lost_start(context, state)
            return build_arena(self._explored, starts, inside, inside.keys() - won.keys())

    def decide(self, memory: int, effort: Effort) -> Plan | None:
        """A validated plan, or None if there is none within the memory. May raise `Stalled`."""
        context, record = self._context, self._context.record
        rounds, cuts_left = 0, CUTS
        while True:
            rounds, size = rounds + 1, len(self._inside)
            record.say(f"memory {memory}: trying {size:,} states")
            arena = self._arena()
            price = 0.0 if arena.choices() <= NARROW and memory <= 4 else 1.0
            effort.spend(price * (arena.arcs() + arena.choices()) * memory**2)
            with record.phase("encode"):
                formula = PolicyFormula(arena, memory, context.options.strong, True)
                cuts = [clause for cut in self._cuts if (clause := formula.forbid(cut))]
                formula.cnf.extend(cuts)
            method = context.encode(formula)
            record.measure(method=f"{method}, on {size:,} states", states=len(self._explored.states))
            per_conflict = 1 + price * (4 + len(formula.graph.edges) / 2000)
            with context.load(formula) as solver:
                while len(self._inside) == size:
                    allowed = None if effort.left == math.inf else int(effort.left / per_conflict)
                    with record.phase("solve"):
                        answer = solver.solve(formula.choice_variables, allowed)
                    effort.spend(math.inf if answer.satisfiable is None else 0)
                    effort.left -= answer.conflicts * per_conflict
                    if not answer.satisfiable:
                        if not cuts or self._cuts_are_sound(arena):
                            return None
                        break
                    table = formula.decode(answer.true)
                    outcome = self._try(table)
                    if isinstance(outcome, Plan):
                        record.measure(states=len(self._explored.states))
                        return outcome
                    states = outcome.states()
                    long = len(states.keys() - self._inside.keys()) > SHORT_FAILURE
                    if long and outcome.cycle and cuts_left:
                        self._cuts.append(outcome.entries(table))
                        clause = formula.forbid(self._cuts[-1])
                        assert clause is not None
                        solver.add(clause)
                        cuts.append(clause)
                        cuts_left -= 1
                    else:
                        self._inside.update(states)
                        assert len(self._inside) > size, "a model failed inside the envelope"
            with record.phase("explore"):
                self._widen(2 * size if rounds >= ROUNDS else size + FIRST_STATES // 2)

    def _cuts_are_sound(self, arena: Arena) -> bool:
        """Whether "no plan" still holds for the whole problem. If not, drop the cuts.

        The formula must pick among the options that it knows. Where a real plan would pick
        another, a cut may forbid all of those.
        """
        explored = self._explored
        with self._context.record.phase("explore"):
            whole = build_arena(explored, explored.initial)
        in_cuts = {seen for cut in self._cuts for _, seen in cut}
        if all(
            whole.options[seen].keys() <= arena.options.get(seen, whole.options[seen]).keys()
            for seen in in_cuts
        ):
            return True
        self._cuts.clear()
        self._inside.update(dict.fromkeys(state for state, _ in whole.moves))
        return False

    def _run(self, table: Table, starts: Iterable[int]) -> tuple[Execution, Failure | None]:
        execution = Execution(self._explored, table, self._context.options.strong, self._run_steps)
        with self._context.record.phase("search"):
            return execution, execution.run(starts)

    def _try(self, table: Table) -> Plan | Failure:
        """Try a sample of the starts first, for the validator must go through them all."""
        while True:
            starts = [*filter(self._is_initial, self._inside), *reversed(self._starts)]
            execution, failure = self._run(table, starts)
            if failure:
                return self._shortened(table, failure)
            plan = self._context.plan_from_table(execution.used)
            if verdict := self._context.validate(plan):
                return plan
            start = self._explored.number(failing_states(verdict)[0])
            assert start not in self._starts or execution.steps > self._run_steps, verdict.message
            self._starts[start] = None
            if execution.steps > self._run_steps:
                self._run_steps *= 4

    def _shortened(self, table: Table, failure: Failure) -> Failure:
        """The same fault from a start close to it, if there is one."""
        if len(failure.cycle) <= SHORT_FAILURE:
            near = dict.fromkeys(state for (state, _), _ in reversed(failure.path[-SHORT_FAILURE:]))
            other = self._run(table, filter(self._is_initial, near))[1]
            if other and len(other.states()) < len(failure.states()):
                return other
        return failure
