"""Weak plans over states: greedy best-first search on the length of relaxed plans.

As in Fast Downward, a successor is evaluated only when its turn comes, and the actions of the
relaxed plan have a queue of their own. As in YAHSP, the relaxed plan is also tried as it stands.
"""

import heapq
import math
from itertools import count

from vplan.search.shared.relaxation import Relaxation, RelaxedStep
from vplan.search.shared.replanning import CameFrom, Hop, Replanner, hops
from vplan.search.states.traps import Traps
from vplan.space.explored import Explored
from vplan.thresholds import thresholds


class StateReplanner(Replanner):
    """Without a `relaxation`, as for a Python domain, the search is breadth-first."""

    def __init__(self, explored: Explored, relaxation: Relaxation | None, strong: bool) -> None:
        super().__init__(explored, strong)
        self._explored = explored
        self._relaxation = relaxation
        task = explored.space.task
        self._traps = Traps(task, relaxation) if task and relaxation else None
        self._distances: dict[int, int] = {}

    def _relaxed_plan(self, node: int, target: int | None = None) -> list[RelaxedStep] | None:
        if self._relaxation is None:
            return []
        states = self._explored.states
        if target is not None:
            return self._relaxation.plan(states[node], states[target])
        found = self._relaxation.plan(states[node])
        if found is None:
            self.dead.add(node)
        return found

    def distance(self, node: int) -> float | None:
        if node not in self._distances:
            if (found := self._relaxed_plan(node)) is None:
                assert self._traps is not None
                if not self._traps.hold(self._explored.states[node]):
                    self._traps.learn(self._explored.states[node])
                self._distances.clear()
                return None
            self._distances[node] = len(found)
        return self._distances[node]

    def weak_plan(self, start: int, instead_of: int | None) -> list[Hop] | None:
        found = self.shortest(start, thresholds().nearby_moves)
        if not found and instead_of is not None and self._relaxation is not None:
            found = self._greedy(start, instead_of, thresholds().detour_nodes)
        return found or self._greedy(start, None, math.inf)

    def _greedy(self, start: int, target: int | None, nodes: float) -> list[Hop] | None:
        came_from: CameFrom = {start: None}
        queues: tuple[list[tuple[int, int, int, str]], ...] = [], [], []
        fresh, ticket, turn = [start], count(), count()
        best, boost = math.inf, 0
        lowest: dict[int, int] = {}
        skipped: set[int] = set()  # passed by a look-ahead, and not yet expanded
        while True:
            while fresh:
                node = fresh.pop()
                if self.settled(node):
                    return hops(came_from, node)
                if (nodes := nodes - 1) < 0:
                    return None
                if (relaxed := self._relaxed_plan(node, target)) is None:
                    continue
                guess, helpful = len(relaxed), {step.action for step in relaxed}
                if guess < best:
                    best, boost = guess, 100
                novel = self._relaxation is not None and self._is_novel(node, guess, lowest)
                for action in self._explored.actions(node):
                    entry = guess, next(ticket), node, action
                    heapq.heappush(queues[0], entry)
                    if action in helpful:
                        heapq.heappush(queues[1], entry)
                    if novel:
                        heapq.heappush(queues[2], entry)
                if (
                    guess == best
                    and (ahead := self._look_ahead(node, relaxed, came_from, skipped)) != node
                ):
                    fresh.append(ahead)
            if not queues[0] and skipped:
                fresh.append(skipped.pop())
                continue
            if not queues[0]:
                if target is None:  # everything safe has been tried
                    self.dead.update(came_from)
                return None
            boost -= 1
            queue = queues[1 if boost > 0 else next(turn) % 3] or queues[0]
            _, _, node, action = heapq.heappop(queue)
            for successor in self.safe_successors(node, action):
                if successor not in came_from:
                    came_from[successor] = node, action
                    fresh.append(successor)
                elif successor in skipped:
                    skipped.remove(successor)
                    fresh.append(successor)

    def _is_novel(self, node: int, guess: int, lowest: dict[int, int]) -> bool:
        """Whether some atom has never been true so close to the goal (Katz and others)."""
        better = [
            atom for atom in self._explored.states[node] if guess < lowest.get(atom, math.inf)
        ]
        lowest.update(dict.fromkeys(better, guess))
        return bool(better)

    def _look_ahead(
        self, node: int, relaxed: list[RelaxedStep], came_from: CameFrom, skipped: set[int]
    ) -> int:
        """Apply the steps of a relaxed plan for as long as one of them really works."""
        states, steps = self._explored.states, list(relaxed)
        while not self.settled(node):
            applicable = set(self._explored.actions(node))
            for step in steps:
                if step.action not in applicable:
                    continue
                new = [n for n in self.safe_successors(node, step.action) if n not in came_from]
                if new:
                    hoped = max(new, key=lambda n: step.purpose in states[n])
                    came_from[hoped] = node, step.action
                    skipped.add(hoped)
                    node = hoped
                    steps.remove(step)
                    break
            else:
                break
        skipped.discard(node)
        return node
