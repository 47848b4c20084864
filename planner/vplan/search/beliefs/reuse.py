"""Recognise that a finished part of a plan also works for a new belief.

Once a door is behind the agent, it no longer matters which one it was. The beliefs still differ,
but running the finished part on the new belief shows that it serves both.
"""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import islice

from vplan.search.beliefs.game import Beliefs
from vplan.thresholds import thresholds


class Reuse:
    """`stand_ins` maps a belief to the one whose part of the policy it uses."""

    def __init__(self, beliefs: Beliefs, policy: Mapping[int, tuple[str, int]]) -> None:
        self.stand_ins: dict[int, int] = {}
        self._beliefs, self._policy = beliefs, policy
        self._finished: set[int] = set()
        self._by_view: dict[frozenset[str], list[int]] = defaultdict(list)
        self._failed: set[tuple[int, int]] = set()

    def _view(self, belief: int) -> frozenset[str]:
        explored = self._beliefs.explored
        return explored.space.seen(explored.states[min(self._beliefs.members[belief])])

    def refresh(self) -> None:
        """Note the parts of the policy that are now closed and have no cycle."""
        beliefs = self._beliefs
        waiting = {
            belief: [
                successor
                for successor in beliefs.successors(belief, action)
                if not (
                    successor in self._finished
                    or successor in self.stand_ins
                    or beliefs.is_goal(successor)
                )
            ]
            for belief, (action, _) in self._policy.items()
            if belief not in self._finished
        }
        sorter = TopologicalSorter(waiting)
        with suppress(CycleError):  # the beliefs on a cycle, and before one, never become ready
            sorter.prepare()
        while ready := [belief for belief in sorter.get_ready() if belief in waiting]:
            for belief in ready:
                self._finished.add(belief)
                self._by_view[self._view(belief)].append(belief)
            sorter.done(*ready)

    def covers(self, belief: int) -> bool:
        """Whether some finished part works for a belief. If so, it becomes its stand-in."""
        if belief not in self.stand_ins:
            members, applicable = self._beliefs.members, self._beliefs.actions
            others = (
                other
                for other in self._by_view.get(self._view(belief), ())
                if len(members[other]) >= len(members[belief])
                and (belief, other) not in self._failed
                and self._policy[other][0] in applicable(belief)
            )
            for other in islice(others, thresholds().reuse_candidates):
                if self._works(belief, other):
                    self.stand_ins[belief] = other
                    break
                self._failed.add((belief, other))
        return belief in self.stand_ins

    def _works(self, belief: int, other: int) -> bool:
        beliefs, agenda, met = self._beliefs, [(belief, other)], set()
        while agenda:
            belief, other = pair = agenda.pop()
            if pair in met or beliefs.members[belief] <= beliefs.members[other]:
                continue
            met.add(pair)
            other = self.stand_ins.get(other, other)
            if beliefs.is_goal(other):
                if beliefs.is_goal(belief):
                    continue
                return False
            if (action := self._policy[other][0]) not in beliefs.actions(belief):
                return False
            mine, theirs = beliefs.branches(belief, action), beliefs.branches(other, action)
            if not mine.keys() <= theirs.keys():
                return False
            agenda += [(mine[seen], theirs[seen]) for seen in mine]
        return True
