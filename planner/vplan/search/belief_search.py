"""A plan from the beliefs, with as much memory as it takes, or the proof that there is none."""

import heapq
from functools import cached_property
from itertools import count

from vplan.plans.plan import Plan
from vplan.search.beliefs import Beliefs
from vplan.search.context import Context, Effort
from vplan.search.fixpoint import winning
from vplan.search.hidden_states import fair_machine
from vplan.search.merging import Machine, merged_table
from vplan.search.relaxation import Relaxation
from vplan.search.replanning import CameFrom, Hop, Lost, Replanner, hops
from vplan.search.verdicts import lost_belief, lost_start
from vplan.space.interface import STOP

LISTED_TRANSITIONS = 60_000
"""Up to this size, the states' true distances guide the search; beyond it, relaxed plans do."""
SAMPLE = 12
"""How many states of a belief get a relaxed plan."""
SHORTEST_WORK = 4000
"""Breadth-first search gets this many moves, divided by the size of the belief."""


class BeliefSearch(Replanner):
    """Treats the beliefs as a fully observable game. It can be resumed with more effort."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._beliefs = Beliefs(context.explored, Effort(float("inf")))
        super().__init__(self._beliefs, context.options.strong)
        self._guesses: dict[int, int | None] = {}
        self._distances: dict[int, float | None] = {}
        self._trapped = False

    def plan(self, effort: Effort) -> Plan:
        """A validated plan. May raise `Unsolvable` or `Stalled`."""
        context, beliefs = self._context, self._beliefs
        beliefs.effort = effort
        context.record.say("searching the beliefs")
        try:
            with context.record.phase("search"):
                if not self._trapped:
                    plan = self._merged(self._machine(self.solve(beliefs.initial, effort)))
                    if context.validate(plan):
                        return plan
                # The beliefs have a way out of every cycle, but some hidden state has none.
                self._trapped = True
                return context.validated(self._merged(fair_machine(beliefs, self.dead)))
        except Lost:
            raise lost_belief(context) from None
        finally:
            context.record.measure(states=len(context.explored.states), beliefs=len(beliefs.members))

    def _machine(self, policy: dict[int, str]) -> Machine:
        """The memory is the belief in which the last action was taken."""
        memories = {belief: number for number, belief in enumerate(policy, 1)}
        rows = [self._beliefs.start, *(self._beliefs.branches(*move) for move in policy.items())]
        return [
            {seen: (policy.get(b, STOP), memories.get(b)) for seen, b in branches.items()}
            for branches in rows
        ]

    def _merged(self, machine: Machine) -> Plan:
        return self._context.plan_from_table(merged_table(machine))

    @cached_property
    def _true_distances(self) -> dict[int, int] | None:
        explored = self._context.explored
        with self._context.record.phase("explore"):
            states = explored.reachable(explored.initial, LISTED_TRANSITIONS)
        if states is None:
            return None
        distances = winning(explored, states, self.strong).distance
        for state in explored.initial:
            if state not in distances:
                raise lost_start(self._context, state)
        return distances

    @cached_property
    def _relaxation(self) -> Relaxation | None:
        task = self._context.explored.space.task
        return Relaxation(task) if task else None

    def _guess(self, state: int) -> int | None:
        if state not in self._guesses:
            relaxed = self._relaxation.plan(self._context.explored.states[state]) if self._relaxation else []
            self._guesses[state] = None if relaxed is None else len(relaxed)
        return self._guesses[state]

    def distance(self, node: int, effort: Effort) -> float | None:
        """The mean distance of the belief's states, were the agent to see everything."""
        if node not in self._distances:
            states = self._beliefs.members[node]
            if self._true_distances is not None:
                guesses = list(map(self._true_distances.get, states))
            else:
                guesses = list(map(self._guess, sorted(states)[:: 1 + len(states) // SAMPLE]))
            mean = sum(guess or 0 for guess in guesses) / max(1, len(guesses))
            self._distances[node] = None if None in guesses else mean
        return self._distances[node]

    def weak_plan(self, start: int, instead_of: int | None, effort: Effort) -> list[Hop] | None:
        if self.distance(start, effort) is None:
            return None
        moves = SHORTEST_WORK // (4 + len(self._beliefs.members[start]))
        return self.shortest(start, moves) or self._greedy(start, effort)

    def _greedy(self, start: int, effort: Effort) -> list[Hop] | None:
        """Take turns between the belief nearest to the goal and the one with the fewest states."""
        came_from: CameFrom = {start: None}
        nearest: list[tuple[float, float, int, int]] = [(0, 0, 0, start)]
        smallest = list(nearest)
        expanded: set[int] = set()
        ticket, turn = count(), count()
        while nearest:
            belief = heapq.heappop(smallest if next(turn) % 3 == 2 and smallest else nearest)[-1]
            if belief in expanded:
                continue
            expanded.add(belief)
            for action in self._beliefs.actions(belief):
                successors = self.safe_successors(belief, action)
                guesses = {n: self.distance(n, effort) for n in successors}
                self.dead.update(n for n, guess in guesses.items() if guess is None)
                for successor, guess in guesses.items() if None not in guesses.values() else ():
                    if successor not in came_from and guess is not None:
                        came_from[successor] = belief, action
                        if self.settled(successor):
                            return hops(came_from, successor)
                        size = len(self._beliefs.members[successor])
                        heapq.heappush(nearest, (guess, size, next(ticket), successor))
                        heapq.heappush(smallest, (size, guess, next(ticket), successor))
        self.dead.update(came_from)
        return None
