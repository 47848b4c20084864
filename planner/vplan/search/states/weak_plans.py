"""Weak plans, which count on lucky outcomes until they join the policy or reach the goal.

A short way back into the policy keeps the policy small, so that is tried first. For the way to the
goal no one guidance suits every domain, and several searches take turns.
"""

import math
from itertools import count

from vplan.search.states.dead_ends import SafeMoves
from vplan.search.states.greedy import CameFrom, Greedy, Guidance, WeakPlan, way
from vplan.search.states.policy import Policy
from vplan.search.states.regression import PartialState
from vplan.search.states.turns import Work
from vplan.thresholds import thresholds

GUIDANCES = (
    Guidance(additive=True, look_ahead=True, wary=True),
    Guidance(wide=True),
    Guidance(additive=True, look_ahead=True),
    Guidance(wary=True),
)


class WeakPlanner:
    """Remembers which guidance found the last plan, and starts with that one."""

    def __init__(self, moves: SafeMoves, policy: Policy) -> None:
        self._moves = moves
        self._policy = policy
        self._guidances = list(GUIDANCES)

    def plan(self, start: int, near: PartialState | None) -> Work[WeakPlan | None]:
        """A weak plan of safe moves; None only if there is none. It tries for `near` first."""
        if self._moves.task is None:
            return (yield from self._shortest(start, math.inf))
        found = None
        if near is not None:
            found = yield from self._shortest(start, thresholds().nearby_moves)
            found = found or (yield from self._detour(start, near))
        return found or (yield from self._race(start))

    def _detour(self, start: int, target: PartialState) -> Work[WeakPlan | None]:
        search = Greedy(self._moves, self._policy, self._guidances[0], start, target)
        for _ in range(thresholds().detour_nodes):
            if search.found or not search.step():
                break
            yield self._moves.cost()
        return search.found

    def _race(self, start: int) -> Work[WeakPlan | None]:
        """The search that has gone the shortest without progress has the turn.

        When all are stuck another one starts, with the next guidance or else in a shuffled order.
        Such a restart replaces the one before. The first search keeps every fifth turn, since only
        a search that ends can prove a dead end.
        """
        moves, guidances = self._moves, self._guidances
        searches = [Greedy(moves, self._policy, guidances[0], start)]
        started, turns = 1, count(1)
        while not moves.is_dead(start):
            search = min(searches, key=lambda search: search.stuck)
            if next(turns) % 5 == 0:
                search = searches[0]
            elif search.stuck >= thresholds().patience * started:
                lap, place = divmod(started, len(guidances))
                search = Greedy(moves, self._policy, guidances[place], start, None, lap * started)
                searches[len(guidances) :] = [search]
                started += 1
            lessons = moves.lessons
            search.step()
            if search.found:
                guidances.sort(key=search.guidance.__ne__)
                return search.found
            if moves.lessons > lessons:
                moves.distance(start)  # it may be seen to be dead now
            yield moves.cost()
        return None

    def _shortest(self, start: int, budget: float) -> Work[WeakPlan | None]:
        """Breadth-first search, for so many moves.

        If it can be, the last move is one that the policy makes elsewhere, since its gaps are
        likely to be as easy to fill as they were there. Then the fewest gaps decide.
        """
        moves, policy = self._moves, self._policy
        came_from: CameFrom = {start: None}
        queue = [start]
        for state in queue:
            joining: dict[tuple[bool, int], tuple[str, int]] = {}
            for action in moves.actions(state):
                outcomes = [n for n in moves.outcomes(state, action) if n not in came_from]
                if ends := list(filter(policy.settles, outcomes)):
                    price = action not in policy.used, len(outcomes) - len(ends)
                    joining.setdefault(price, (action, ends[0]))
                else:
                    came_from.update(dict.fromkeys(outcomes, (state, action)))
                    queue += outcomes
                if (budget := budget - 1) <= 0 or (False, 0) in joining:
                    break
            if joining:
                action, end = joining[min(joining)]
                return way(came_from | {end: (state, action)}, end)
            if budget <= 0:
                return None
            yield moves.cost()
        moves.dead.update(came_from)  # everything safe has been tried
        return None
