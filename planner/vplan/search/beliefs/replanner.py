"""Weak plans over beliefs, in two styles."""

import heapq
from itertools import count

from vplan.search.beliefs.game import OVER, Beliefs, Branches
from vplan.search.beliefs.guide import Guide
from vplan.search.beliefs.merging import Machine
from vplan.search.beliefs.reuse import Reuse
from vplan.search.shared.replanning import CameFrom, Hop, Replanner, hops
from vplan.search.shared.strategy import Effort
from vplan.space.interface import STOP
from vplan.thresholds import thresholds

_Queue = list[tuple[float, float, int, int]]


class BeliefReplanner(Replanner):
    """Hopes for the best observations or, if `methodical`, for those of one hidden state.

    Taking the hidden states in a fixed order makes sweeps that later branches can join.
    """

    def __init__(self, beliefs: Beliefs, guide: Guide, strong: bool, methodical: bool) -> None:
        super().__init__(beliefs, strong)
        self._beliefs, self._guide, self._methodical = beliefs, guide, methodical
        self._reuse = Reuse(beliefs, self._policy)
        self._distances: dict[int, float | None] = {}

    def is_done(self, node: int) -> bool:
        if node in self._policy:
            return False
        return self._beliefs.is_goal(node) or (not self.strong and self._reuse.covers(node))

    def distance(self, node: int) -> float | None:
        if node not in self._distances:
            self._distances[node] = self._guide.of_belief(self._beliefs.members[node])
        return self._distances[node]

    def before_planning(self) -> None:
        self._reuse.refresh()

    def weak_plan(self, start: int, instead_of: int | None) -> list[Hop] | None:
        states = self._beliefs.members[start]
        if self.distance(start) is None:
            return None
        if self._methodical:
            atoms = self._beliefs.explored.states
            found = self._greedy(start, min(states, key=lambda state: sorted(atoms[state])))
        else:
            found = self.shortest(start, thresholds().shortest_work // (4 + len(states)))
        return found or self._greedy(start, None)

    def _greedy(self, start: int, suspect: int | None) -> list[Hop] | None:
        """Take turns between the belief nearest to the goal and the one with the fewest states."""
        came_from: CameFrom = {start: None}
        suspects, depths = {start: suspect}, {start: 0}
        nearest: _Queue = [(0, 0, 0, start)]
        smallest = list(nearest)
        ticket, turn = count(), count()
        while nearest:
            belief = heapq.heappop(smallest if next(turn) % 3 == 2 and smallest else nearest)[-1]
            if belief not in suspects:
                continue
            state = suspects.pop(belief)
            for action in self._beliefs.actions(belief):
                for successor, outcome, guess in self._hopes(belief, state, action):
                    if successor not in came_from:
                        came_from[successor], suspects[successor] = (belief, action), outcome
                        if self.settled(successor):
                            return hops(came_from, successor)
                        depth = depths[successor] = depths[belief] + 1
                        size = len(self._beliefs.members[successor])
                        tie = size if suspect is None else depth
                        heapq.heappush(nearest, (guess, tie, next(ticket), successor))
                        heapq.heappush(smallest, (size, guess, next(ticket), successor))
        if suspect is None:  # everything safe has been tried
            self.dead.update(came_from)
        return None

    def _hopes(
        self, belief: int, suspect: int | None, action: str
    ) -> list[tuple[int, int | None, float]]:
        """The successors to hope for, each with where the suspect goes and a distance."""
        beliefs, successors = self._beliefs, self.safe_successors(belief, action)
        if suspect is None or not successors:
            guesses = {successor: self.distance(successor) for successor in successors}
            self.dead.update(successor for successor, guess in guesses.items() if guess is None)
            return (
                [] if None in guesses.values() else [(b, None, g or 0) for b, g in guesses.items()]
            )
        branches = beliefs.branches(belief, action)
        return [
            (OVER if beliefs.explored.is_final(state) else branches[seen], state, guess)
            for state, seen in beliefs.explored.arrivals(suspect, action)
            if (guess := self._guide.of_state(state)) is not None
        ]

    def machine(self, effort: Effort) -> Machine:
        """A controller whose memory is the belief in which the last action was taken."""
        beliefs, stand_ins = self._beliefs, self._reuse.stand_ins
        solved = self.solve(beliefs.initial, effort)
        policy = {belief: action for belief, (action, _) in self._policy.items()} | solved
        memories: dict[int, int] = {}
        agenda: list[Branches] = [beliefs.start]
        machine: Machine = []
        for branches in agenda:
            machine.append({})
            for seen, real in branches.items():
                if beliefs.is_goal(belief := stand_ins.get(real, real)):
                    machine[-1][seen] = STOP, None
                    continue
                if belief not in memories:
                    memories[belief] = len(agenda)
                    agenda.append(beliefs.branches(belief, policy[belief]))
                machine[-1][seen] = policy[belief], memories[belief]
        return machine
