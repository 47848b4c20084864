"""Weak plans, which count on lucky outcomes until they join the policy or reach the goal.

The search is greedy best-first on the length of relaxed plans. As in Fast Downward, a successor is
evaluated only when its turn comes, and the actions of the relaxed plan have a queue of their own.
As in YAHSP, the relaxed plan may also be tried as it stands. No one guidance suits every domain,
so several take turns.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from vplan.search.shared.relaxation import RelaxedStep
from vplan.search.states.dead_ends import SafeMoves
from vplan.search.states.policy import Policy
from vplan.search.states.regression import PartialState
from vplan.search.states.turns import Turns, Work
from vplan.thresholds import thresholds

CameFrom = dict[int, tuple[int, str] | None]

BOOST = 100
"""For so many moves after progress, only the actions of relaxed plans are tried."""
LEAD = 60


class WeakPlan(NamedTuple):
    """States with their actions, and the state in which the last is hoped to end."""

    steps: list[tuple[int, str]]
    end: int


class Guidance(NamedTuple):
    """Whether supporters go by h_add or by layers, and whether to try relaxed plans as they are."""

    additive: bool
    look_ahead: bool
    boost: int = 1000


GUIDANCES = (
    Guidance(False, True),
    Guidance(True, False),
    Guidance(False, False),
    Guidance(True, True),
)


class WeakPlanner:
    """Remembers which guidance found the last plan, and gives that one a head start."""

    def __init__(self, moves: SafeMoves, policy: Policy) -> None:
        self._moves = moves
        self._policy = policy
        self._guidances = list(GUIDANCES)

    def plan(self, start: int, near: PartialState | None) -> Work[WeakPlan | None]:
        """A weak plan of safe moves; None only if there is none. It tries for `near` first."""
        moves, policy = self._moves, self._policy
        if moves.task is None:
            return (yield from self._shortest(start, math.inf))
        found = None if near is None else (yield from self._shortest(start, thresholds().nearby_moves))
        if found is None and near is not None and start not in moves.dead:
            detour = _Greedy(moves, policy, self._guidances[0], start, near)
            found = yield from detour.run(thresholds().detour_nodes)
        if found is not None or start in moves.dead:
            return found
        searches = [_Greedy(moves, policy, guidance, start) for guidance in self._guidances]
        found = yield from searches[0].run(LEAD)
        if found is None and start not in moves.dead:
            found = yield from Turns((s.run(math.inf), 1) for s in searches).next_result()
            self._guidances = [s.guidance for s in sorted(searches, key=lambda s: not s.succeeded)]
        return found

    def _shortest(self, start: int, budget: float) -> Work[WeakPlan | None]:
        """Breadth-first search, for so many moves. The last is one that opens the fewest gaps."""
        moves, settles = self._moves, self._policy.settles
        came_from: CameFrom = {start: None}
        queue = [start]
        for state in queue:
            joining: list[tuple[int, int, str, int]] = []
            for action in moves.actions(state):
                outcomes = [n for n in moves.outcomes(state, action) if n not in came_from]
                if ends := list(filter(settles, outcomes)):
                    joining.append((len(outcomes) - len(ends), len(joining), action, ends[0]))
                else:
                    came_from.update(dict.fromkeys(outcomes, (state, action)))
                    queue += outcomes
                if (budget := budget - 1) <= 0 or (joining and joining[-1][0] == 0):
                    break
            if joining:
                _, _, action, end = min(joining)
                return _way(came_from | {end: (state, action)}, end)
            if budget <= 0:
                return None
            yield moves.cost()
        moves.dead.update(came_from)  # everything safe has been tried
        return None


class _Greedy:
    """One search, towards a target or the goal. It ends in any state that the policy settles."""

    def __init__(
        self,
        moves: SafeMoves,
        policy: Policy,
        guidance: Guidance,
        start: int,
        target: PartialState | None = None,
    ) -> None:
        self.guidance = guidance
        self.succeeded = False
        self._moves, self._policy, self._target = moves, policy, target
        self._came_from: CameFrom = {start: None}
        self._fresh = [start]
        self._passed: set[int] = set()  # by a look-ahead, and not yet expanded
        self._queues: tuple[list[tuple[int, int, int, Iterator[str]]], ...] = [], [], []
        """All actions, those of relaxed plans, and those of novel states."""
        self._tickets, self._turn = count(), count()
        self._best, self._boost = math.inf, 0
        self._lowest: dict[int, int] = {}

    def run(self, states: float) -> Work[WeakPlan | None]:
        """Evaluate so many more states."""
        while states > 0:
            if self._fresh:
                if self._policy.settles(state := self._fresh.pop()):
                    self.succeeded = True
                    return _way(self._came_from, state)
                self._expand(state)
                states -= 1
                yield self._moves.cost()
            elif self._queues[0]:
                self._move()
            elif self._passed:
                self._fresh.append(self._passed.pop())
            else:
                if self._target is None:  # everything safe has been tried
                    self._moves.dead.update(self._came_from)
                break
        return None

    def _expand(self, state: int) -> None:
        relaxed = self._moves.relaxed_plan(state, self._target, self.guidance.additive)
        if relaxed is None:
            return
        guess = len(relaxed)
        if guess < self._best:
            self._best, self._boost = guess, max(self._boost, 0) + self.guidance.boost
        helpful = (s.action for s in relaxed if self._moves.applies(state, s.action))
        offers = [self._all_actions(state), helpful]
        if self._is_novel(state, guess):
            offers.append(self._all_actions(state))
        for queue, actions in zip(self._queues, offers, strict=False):
            heapq.heappush(queue, (guess, next(self._tickets), state, actions))
        if self.guidance.look_ahead and guess == self._best:
            self._look_ahead(state, list(relaxed))

    def _all_actions(self, state: int) -> Iterator[str]:
        yield from self._moves.actions(state)  # not before the first is asked for

    def _move(self) -> None:
        self._boost -= 1
        queue = self._queues[1 if self._boost > 0 else next(self._turn) % 3] or self._queues[0]
        _, _, state, actions = queue[0]
        if (action := next(actions, None)) is None:
            heapq.heappop(queue)
            return
        for outcome in self._moves.outcomes(state, action):
            if outcome not in self._came_from:
                self._came_from[outcome] = state, action
                self._fresh.append(outcome)
            elif outcome in self._passed:
                self._passed.remove(outcome)
                self._fresh.append(outcome)

    def _is_novel(self, state: int, guess: int) -> bool:
        """Whether some atom has never been true so close to the goal (Katz and others)."""
        atoms, lowest = self._moves.explored.states[state], self._lowest
        better = [atom for atom in atoms if guess < lowest.get(atom, math.inf)]
        lowest.update(dict.fromkeys(better, guess))
        return bool(better)

    def _look_ahead(self, start: int, steps: list[RelaxedStep]) -> None:
        """Apply the steps of a relaxed plan for as long as one of them really works."""
        moves, states, state = self._moves, self._moves.explored.states, start
        while state == start or not self._policy.settles(state):
            for step in steps:
                if not moves.applies(state, step.action):
                    continue
                if new := [
                    n for n in moves.outcomes(state, step.action) if n not in self._came_from
                ]:
                    hoped = max(new, key=lambda n: step.purpose in states[n])
                    self._came_from[hoped] = state, step.action
                    self._passed.add(state := hoped)
                    steps.remove(step)
                    break
            else:
                break
        if state != start:
            self._passed.remove(state)
            self._fresh.append(state)


def _way(came_from: CameFrom, end: int) -> WeakPlan:
    steps, state = [], end
    while (step := came_from[state]) is not None:
        steps.append(step)
        state = step[0]
    return WeakPlan(steps[::-1], end)
