"""A small game on beliefs, solved exactly: can the agent win from a few starts, and where not?"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from vplan.explain.inquiry import Region
from vplan.search.shared.strategy import Effort
from vplan.space.explored import Situation

Belief = frozenset[int]
Pair = tuple[int, Belief]
"""The true state, and all the states that the agent cannot tell from it."""

_ARRIVED: Pair = (-1, frozenset())


class Impasse(NamedTuple):
    """After the `actions` the agent may be in `state`, and cannot then safely reach the goal."""

    actions: list[str]
    state: int
    belief: Belief


class Game:
    """The starts must be in the region, and have a plan if everything is in view.

    An action is safe in a belief if it applies in each state, and keeps such a plan.
    """

    def __init__(self, region: Region, starts: Iterable[int], known: bool, budget: Effort) -> None:
        self._explored, self._distance = region.explored, region.winning.distance
        self._known, self._budget = known, budget
        self._starts = list(self._beliefs(map(self._explored.start, starts)).values())
        self._came: dict[Belief, tuple[Belief, str] | None] = dict.fromkeys(self._starts)
        self._following: dict[tuple[Belief, str], list[Belief]] = {}
        self._sources: dict[Pair, list[tuple[Pair, str]]] = defaultdict(list)
        queue = list(self._came)
        for belief in queue:
            for action in self._safe_actions(belief):
                for following in self._expand(belief, action):
                    if following not in self._came:
                        self._came[following] = belief, action
                        queue.append(following)

    def _beliefs(self, situations: Iterable[Situation]) -> dict[int, Belief]:
        """The belief after each observation, unless the execution is over."""
        groups = defaultdict(set)
        for state, observation in situations:
            if self._known or not self._explored.is_goal(state):
                groups[observation].add(state)
        goal = self._explored.is_goal
        return {
            seen: frozenset(group) for seen, group in groups.items() if not all(map(goal, group))
        }

    def is_safe(self, state: int, action: str) -> bool:
        """Whether an action applies in a state, and leaves a plan for who sees everything."""
        outcomes = self._explored.successors(state, action)
        return bool(outcomes) and all(outcome in self._distance for outcome in outcomes)

    def _safe_actions(self, belief: Belief) -> list[str]:
        actions = self._explored.actions(min(belief))
        self._budget.spend(len(actions) * len(belief) / 10)
        return [a for a in actions if all(self.is_safe(state, a) for state in belief)]

    def _expand(self, belief: Belief, action: str) -> list[Belief]:
        arrivals = [(s, each) for s in belief for each in self._explored.arrivals(s, action)]
        self._budget.spend(len(arrivals) / 3)
        beliefs = self._beliefs(situation for _, situation in arrivals)
        for state, (outcome, observation) in arrivals:
            goes_on = outcome in beliefs.get(observation, ())
            pair = (outcome, beliefs[observation]) if goes_on else _ARRIVED
            self._sources[pair].append(((state, belief), action))
        self._following[belief, action] = list(beliefs.values())
        return self._following[belief, action]

    def _stuck(self, lost: set[Belief]) -> list[Pair]:
        """The pairs that have no way to the goal without risking a lost belief."""
        closed = {move for move, after in self._following.items() if not lost.isdisjoint(after)}
        queue, found = [_ARRIVED], {_ARRIVED}
        for pair in queue:
            self._budget.spend(len(self._sources[pair]) / 30)
            for source, action in self._sources[pair]:
                if source not in found and (source[1], action) not in closed:
                    found.add(source)
                    queue.append(source)
        return [(s, b) for b in self._came for s in sorted(b) if (s, b) not in found]

    def impasse(self) -> Impasse | None:
        """Where the agent is stuck though nearest to the goal; None if it has a plan."""
        lost: set[Belief] = set()
        stuck = hopeless = self._stuck(lost)
        while new := {belief for _, belief in stuck} - lost:
            lost |= new
            stuck = self._stuck(lost)
        if lost.isdisjoint(self._starts):
            return None
        state, belief = min(hopeless, key=lambda pair: (self._distance[pair[0]], len(pair[1])))
        actions, earlier = [], belief
        while step := self._came[earlier]:
            earlier, action = step
            actions.append(action)
        return Impasse(actions[::-1], state, belief)
