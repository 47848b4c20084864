"""Sets of states as sets of their numbers. Any problem allows this, and few states are quickest."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from random import Random
from typing import NamedTuple

from vplan.search.beliefs.sets import Sets, Split
from vplan.search.shared.strategy import Effort
from vplan.space.conditions import Condition, satisfied
from vplan.space.explored import Explored, Situation

Listed = frozenset[int]


class _Region(NamedTuple):
    """A weakest precondition that is worked out for one state at a time, when it is asked."""

    action: str
    regions: Mapping[int, "_Region | None"]
    """None is the goal."""
    others_pass: bool
    answers: dict[int, bool]


class ListedSets(Sets):
    """Each step is worked out state by state, and only once."""

    name = "listed states"

    def __init__(self, explored: Explored, effort: Effort) -> None:
        super().__init__(explored, effort)
        self._allowed: dict[int, frozenset[str]] = {}
        self._lacks: dict[int, int] = {}
        self._paid_for = explored.transitions

    def _pay(self, look_ups: int) -> None:
        new, self._paid_for = self.explored.transitions - self._paid_for, self.explored.transitions
        self.effort.spend(1 + look_ups / 10 + 2 * new)

    def _split(self, situations: Iterable[Situation]) -> Split:
        groups, ends = defaultdict(list), False
        for state, seen in situations:
            if self.ends_at_goal and self.explored.is_goal(state):
                ends = True
            else:
                groups[seen].append(state)
        return Split({seen: frozenset(states) for seen, states in groups.items()}, ends)

    def start(self) -> Split:
        self.effort.spend(self.explored.space.count_starts() / 2)
        return self._split(map(self.explored.start, self.explored.initial))

    def allows(self, states: Listed, action: str) -> bool:
        self._pay(len(states))
        for state in states.difference(self._allowed):
            self._allowed[state] = frozenset(self.explored.actions(state))
            self._pay(len(self._allowed[state]))
        return all(action in self._allowed[state] for state in states)

    def after(self, states: Listed, action: str, heirs: bool = False) -> Split:
        arrivals, most = self.explored.arrivals, 1 if heirs else None
        found = [situation for state in states for situation in arrivals(state, action)[:most]]
        self._pay(len(found))
        return self._split(found)

    def sources(self, states: Listed, action: str, seen: int | None, to: Listed) -> Listed:
        self._pay(2 * len(states))
        return frozenset(
            state
            for state in states
            for outcome, own in self.explored.arrivals(state, action)
            if (self.explored.is_goal(outcome) if seen is None else own == seen and outcome in to)
        )

    def only(self, state: int) -> Listed:
        return frozenset([state])

    def without(self, states: Listed, others: Listed) -> Listed | None:
        return states - others or None

    def size(self, states: Listed) -> int:
        return len(states)

    def pick(self, states: Listed, last: bool = False) -> int:
        end, found = max if last else min, self.explored.states
        if self.explored.space.task is None:
            return end(states)
        self._pay(2 * len(states))  # the numbers go by discovery, which is no fixed order
        return end(states, key=lambda state: sorted(found[state]))

    def draw(self, states: Listed, chance: Random) -> int:
        return chance.choice(sorted(s for s in states if not self.explored.is_goal(s)) or [*states])

    def is_goal(self, states: Listed) -> bool:
        return all(map(self.explored.is_goal, states))

    @cached_property
    def _goal(self) -> Condition | None:
        task = self.explored.space.task
        return task.goal if task else None

    def shortfall(self, states: Listed) -> float:
        self._pay(len(states))
        for state in states.difference(self._lacks):
            self._lacks[state] = self._parts_lacked(state)
        return sum(map(self._lacks.__getitem__, states)) / len(states)

    def _parts_lacked(self, state: int) -> int:
        if self._goal is None:
            return not self.explored.is_goal(state)
        (true, false, disjunctions), atoms = self._goal, self.explored.states[state]
        unmet = sum(not satisfied(((), (), (part,)), atoms) for part in disjunctions)
        return len(set(true) - atoms) + len(atoms.intersection(false)) + unmet

    def view(self, states: Listed) -> Hashable:
        return self.explored.space.seen(self.explored.states[next(iter(states))])

    def goal_region(self, states: Listed) -> None:
        return None

    def region_before(
        self, states: Listed, action: str, regions: Mapping[int, _Region | None], others_pass: bool
    ) -> _Region:
        return _Region(action, regions, others_pass, dict.fromkeys(states, True))

    def inside(self, states: Listed, region: _Region | None) -> bool:
        """Run the plan from each state. Its parts have no cycle, so a failure alone counts."""
        explored, passed = self.explored, []
        stack = [(state, region, 0) for state in states]
        way: list[tuple[int, _Region]] = []
        met: set[tuple[int, int]] = set()
        while stack:
            state, own, depth = stack.pop()
            del way[depth:]
            if own is None or state in own.answers:
                works = explored.is_goal(state) if own is None else own.answers[state]
            elif works := (state, id(own)) in met:
                continue
            else:
                met.add((state, id(own)))
                way.append((state, own))
                passed.append((state, own))
                works = bool(arrivals := explored.arrivals(state, own.action))
                for outcome, seen in arrivals:
                    if not (self.ends_at_goal and explored.is_goal(outcome)):
                        if seen in own.regions:
                            stack.append((outcome, own.regions[seen], depth + 1))
                        elif not own.others_pass:
                            works = False
            if not works:
                passed = way
                break
        for state, own in passed:
            own.answers[state] = works
        self._pay(len(states) + 3 * len(met))
        return works
