"""Policies for spaces too large to list: explore only what the candidate policy visits.

Each gap in the policy gets a weak plan. A state with no weak plan is a dead end, and the entry
that led there is undone. If a strong policy is wanted and this one has a cycle, a search of the
AND-OR graph follows, which knows the dead ends by then.
"""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from vplan.search.states.dead_ends import SafeMoves
from vplan.search.states.policy import Entry, Link, Policy, reached
from vplan.search.states.regression import PartialState
from vplan.search.states.turns import Work
from vplan.search.states.weak_plans import WeakPlanner


class Lost(NamedTuple):
    """A start that has no plan."""

    start: int


class Growth:
    """One search for a policy, with the moves that it is given."""

    def __init__(self, moves: SafeMoves) -> None:
        self.moves = moves
        self.policy = Policy(moves.explored)
        self._starts = moves.explored.initial
        self._planner = WeakPlanner(moves, self.policy)

    def run(self) -> Work[Policy | Lost]:
        """A policy that has only the entries that the starts lead to."""
        while not (yield from self._fill_gaps()):
            for start in self.moves.dead.intersection(self._starts):
                return Lost(start)
        try:
            self._trim()
        except CycleError:
            self.policy = Policy(self.moves.explored)
            for start in self._starts:
                if not (yield from self._win(start)):
                    return Lost(start)
            self._trim()
        return self.policy

    def _trim(self) -> None:
        entries = reached(filter(None, map(self.policy.entry_for, self._starts)))
        entries.sort(key=lambda entry: entry.rank)
        if self.moves.strong:
            after = {entry: [link.target or entry for link in entry.links] for entry in entries}
            entries = list(TopologicalSorter(after).static_order())
        self.policy.keep(entries)

    def _fill_gaps(self) -> Work[bool]:
        """Follow the policy once, from the goal's end. True if it had no gap."""
        policy, whole = self.policy, True
        visited: set[Entry] = set()
        stack: list[Link] = []

        def visit(entry: Entry | None) -> None:
            if entry is not None and entry not in visited:
                visited.add(entry)
                stack.extend(reversed(entry.links))

        for start in self._starts:
            if not policy.settles(start):
                whole = False
                if not (yield from self._settle(start, None)):
                    return False
            visit(policy.entry_for(start))
            while stack:
                link = stack.pop()
                if link.target is None and not link.source.removed:
                    whole, hoped = False, link.source.links[0].target
                    if not (yield from self._settle(link.state, hoped.needs if hoped else None)):
                        policy.remove(link.source)
                        return False
                    target = policy.entry_for(link.state)
                    assert target is not None
                    policy.link(link, target)
                visit(link.target)
        yield len(visited) / 8
        return whole

    def _settle(self, state: int, near: PartialState | None) -> Work[bool]:
        """Give a state a way to the goal, unless it is a dead end."""
        moves, policy = self.moves, self.policy
        while not moves.is_dead(state):
            if policy.settles(state):
                return True
            if (found := (yield from self._planner.plan(state, near))) is None:
                moves.distance(state)  # to learn from it
                return False
            hoped = {source for source, _ in found.steps}
            # Until the first dead end there may be none at all, and looking out for them is waste.
            for source, action in found.steps if moves.dead else ():
                risks = [n for n in moves.explored.successors(source, action) if n not in hoped]
                if any(not policy.settles(n) and moves.distance(n) is None for n in risks):
                    break
                yield moves.cost()
            else:
                policy.add(*found)
            yield moves.cost() + 4 * len(found.steps)
        return False

    def _win(self, start: int) -> Work[bool]:
        """Depth-first AND-OR search, linear in what it visits (Liu and Smolka's local algorithm).

        A move waits on its first outcome that is not yet won, and is taken up again if that wins.
        """
        policy = self.policy
        waiting: dict[int, list[tuple[int, str]]] = {}
        stack: list[tuple[int, str]] = []

        def visit(state: int) -> None:
            if state not in waiting:
                waiting[state] = []
                stack.extend((state, action) for _, action in sorted(self._ranked(state))[::-1])

        if policy.settles(start):
            return True
        visit(start)
        while stack:
            state, action = stack.pop()
            if not policy.settles(state):
                outcomes = self.moves.explored.successors(state, action)
                missing = next((n for n in outcomes if not policy.settles(n)), None)
                if missing is not None:
                    visit(missing)
                    waiting[missing].append((state, action))
                    yield self.moves.cost()
                    continue
                policy.add_won(state, action)
            if state == start:
                return True
            stack += waiting[state]
            waiting[state] = []
        return False

    def _ranked(self, state: int) -> Iterator[tuple[int, str]]:
        for action in self.moves.actions(state):
            guesses = list(map(self.moves.distance, self.moves.outcomes(state, action)))
            if guesses and None not in guesses:
                yield max(guess or 0 for guess in guesses), action
