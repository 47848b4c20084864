"""Recognise that a finished part of a plan also works for a new belief.

Once a door is behind the agent, it no longer matters which one it was. The beliefs still differ,
but both meet the weakest precondition of what the plan does from there.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping

from vplan.search.beliefs.game import Beliefs
from vplan.search.beliefs.sets import Region


class Reuse:
    """A belief is finished if the policy is closed from there, and has no cycle.

    `stand_ins` maps a belief to the finished one whose part of the policy it uses.
    """

    def __init__(self, beliefs: Beliefs, policy: Mapping[int, tuple[str, int]]) -> None:
        self.stand_ins: dict[int, int] = {}
        self._beliefs, self._policy = beliefs, policy
        self._finished: set[int] = set()
        self._by_view: dict[Hashable, list[int]] = defaultdict(list)
        self._regions: dict[int, Region] = {}
        self._tried: dict[int, int] = {}
        self._waiting_for: dict[int, list[int]] = defaultdict(list)
        self._to_check: list[int] = []

    def expect(self, beliefs: Iterable[int]) -> None:
        """Note the beliefs that may have got an action."""
        self._to_check += beliefs

    def refresh(self) -> None:
        """Note the parts of the policy that are now finished."""
        beliefs = self._beliefs
        while self._to_check:
            belief = self._to_check.pop()
            if belief in self._finished or belief not in self._policy:
                continue
            successors = beliefs.successors(belief, self._policy[belief][0])
            if unfinished := [other for other in successors if not self._is_closed(other)]:
                self._waiting_for[unfinished[0]].append(belief)
            else:
                self._finished.add(belief)
                self._by_view[beliefs.sets.view(beliefs.members[belief])].append(belief)
                self._to_check += self._waiting_for.pop(belief, ())

    def _is_closed(self, belief: int) -> bool:
        return belief in self._finished or belief in self.stand_ins or self._beliefs.is_goal(belief)

    def covers(self, belief: int) -> bool:
        """Whether a belief is a goal or finished, or has a stand-in. It gets one if it can."""
        if self._is_closed(belief):
            return True
        if belief in self._policy:
            return False
        sets, states = self._beliefs.sets, self._beliefs.members[belief]
        others = self._by_view.get(sets.view(states), [])
        for other in others[self._tried.get(belief, 0) :]:
            if sets.inside(states, self.region(other)):
                self.stand_ins[belief] = other
                self._to_check += self._waiting_for.pop(belief, ())
                return True
        self._tried[belief] = len(others)
        return False

    def region(self, belief: int) -> Region:
        """The weakest precondition of a belief that is covered. It is worked out on first use."""
        beliefs, regions, stand_ins = self._beliefs, self._regions, self.stand_ins
        stack = [belief := stand_ins.get(belief, belief)]
        while stack:
            if (top := stack[-1]) in regions:
                stack.pop()
            elif beliefs.is_goal(top):
                regions[top] = beliefs.sets.goal_region(beliefs.members[top])
            else:
                action = self._policy[top][0]
                after = {o: stand_ins.get(b, b) for o, b in beliefs.branches(top, action).items()}
                if missing := [other for other in after.values() if other not in regions]:
                    stack += missing
                    continue
                below = {seen: regions[other] for seen, other in after.items()}
                regions[top] = beliefs.sets.region_before(
                    beliefs.members[top], action, below, False
                )
        return regions[belief]
