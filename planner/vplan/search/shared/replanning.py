"""Plans for games too large to list: explore only what the candidate plan visits.

The policy is a growing set of nodes, each with an action and a way to the goal. A node that the
policy reaches but lacks gets a weak plan, which counts on lucky outcomes until it joins the
policy or the goal. A node with no weak plan is a dead end, and what relied on it is undone.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Sequence

from vplan.search.shared.fixpoint import Game
from vplan.search.shared.strategy import Effort

Hop = tuple[int, str, int]
"""A node, an action, and the outcome hoped for."""

CameFrom = dict[int, tuple[int, str] | None]


class Lost(Exception):
    """A start has no plan."""

    def __init__(self, start: int) -> None:
        self.start = start


class Replanner(ABC):
    """Finds a strong-cyclic or a strong policy. What it learns survives running out of effort."""

    def __init__(self, game: Game, strong: bool) -> None:
        self.game = game
        self.strong = strong
        self.dead: set[int] = set()
        self._policy: dict[int, tuple[str, int]] = {}

    @abstractmethod
    def weak_plan(self, start: int, instead_of: int | None) -> list[Hop] | None:
        """Safe hops from `start` to a settled node, or None if it is proved that there are none.

        `start` is what came about `instead_of` the outcome that was hoped for.
        """

    @abstractmethod
    def distance(self, node: int) -> float | None:
        """A guess at the steps to the goal; None if the node is proved dead."""

    def is_done(self, node: int) -> bool:
        """Whether a node needs no action of its own."""
        return self.game.is_goal(node)

    def before_planning(self) -> None:  # noqa: B027
        """Called each time that the policy has a gap."""

    def settled(self, node: int) -> bool:
        """Whether a node has a way to the goal already."""
        return node in self._policy or self.is_done(node)

    def safe_successors(self, node: int, action: str) -> Sequence[int]:
        """The outcomes of an action; none if it is known to risk a dead end."""
        successors = self.game.successors(node, action)
        if not self.dead.isdisjoint(successors) or (self.strong and node in successors):
            return ()
        return successors

    def shortest(self, start: int, moves: int) -> list[Hop] | None:
        """A shortest weak plan, if breadth-first search finds one within so many moves."""
        came_from: CameFrom = {start: None}
        queue = [start]
        for node in queue:
            for action in self.game.actions(node):
                if (moves := moves - 1) < 0:
                    return None
                for successor in self.safe_successors(node, action):
                    if successor not in came_from:
                        came_from[successor] = node, action
                        if self.settled(successor):
                            return hops(came_from, successor)
                        queue.append(successor)
        return None

    def solve(self, starts: Sequence[int], effort: Effort) -> dict[int, str]:
        """The action for each node that the policy reaches, goals aside. May raise `Lost`."""
        while (policy := self._extend(starts, effort)) is None:
            for start in self.dead.intersection(starts):
                raise Lost(start)
            self._retract()
        if self.strong and _has_cycle(self.game, policy):
            return self._acyclic(starts, effort)
        return policy

    def _extend(self, starts: Sequence[int], effort: Effort) -> dict[int, str] | None:
        """Follow the policy and fill its gaps. None if a dead end turned up."""
        reached: dict[int, str] = {}
        stack: list[tuple[int, int | None]] = [(start, None) for start in reversed(starts)]
        while stack:
            node, instead_of = stack.pop()
            if node not in self._policy:
                self.before_planning()
            if node in reached or self.is_done(node):
                continue
            if node not in self._policy and not self._settle(node, instead_of):
                return None
            reached[node], hoped = self._policy[node]
            effort.spend(1)
            others = (n for n in self.game.successors(node, reached[node]) if n != hoped)
            stack += [*((other, hoped) for other in others), (hoped, None)]
        return reached

    def _settle(self, node: int, instead_of: int | None) -> bool:
        while node not in self.dead and (found := self.weak_plan(node, instead_of)):
            risks = (
                other
                for source, action, hoped in found
                for other in self.game.successors(source, action)
                if other not in (source, hoped) and not self.settled(other)
            )
            fatal = next((n for n in risks if self.distance(n) is None or n in self.dead), None)
            if fatal is None:
                self._policy.update((source, (action, hoped)) for source, action, hoped in found)
                return True
            self.dead.add(fatal)
        self.dead.add(node)
        return False

    def _retract(self) -> None:
        """Drop the actions that risk a dead end, and those whose way led through them."""
        relying = defaultdict(list)
        for node, (_, hoped) in self._policy.items():
            relying[hoped].append(node)
        unsafe = [
            n for n, (action, _) in self._policy.items() if not self.safe_successors(n, action)
        ]
        for node in unsafe:
            if self._policy.pop(node, None):
                unsafe += relying[node]

    def _acyclic(self, starts: Sequence[int], effort: Effort) -> dict[int, str]:
        """Depth-first AND-OR search, linear in what it visits (Liu and Smolka's local algorithm).

        A move waits on its first outcome that is not yet won, and is taken up again if that wins.
        """
        won: dict[int, str] = {}
        waiting: dict[int, list[tuple[int, str]]] = {}
        stack: list[tuple[int, str]] = []

        def visit(node: int) -> None:
            if node not in waiting:
                waiting[node] = []
                stack.extend((node, action) for _, action in sorted(ranked(node), reverse=True))

        def ranked(node: int) -> Iterator[tuple[float, str]]:
            for action in self.game.actions(node):
                guesses = [self.distance(n) for n in self.safe_successors(node, action)]
                if guesses and None not in guesses:
                    yield max(guess or 0 for guess in guesses), action

        for start in starts:
            if not self.game.is_goal(start):
                visit(start)
            while start not in won and not self.game.is_goal(start):
                if not stack:
                    raise Lost(start)
                node, action = stack.pop()
                if node in won:
                    continue
                effort.spend(1)
                outcomes = self.game.successors(node, action)
                missing = [n for n in outcomes if n not in won and not self.game.is_goal(n)]
                if missing:
                    visit(missing[0])
                    waiting[missing[0]].append((node, action))
                else:
                    won[node] = action
                    stack += waiting[node]
        return followed(self.game, starts, won)


def hops(came_from: CameFrom, end: int) -> list[Hop]:
    """The way that a search took to a node."""
    result = []
    while (step := came_from[end]) is not None:
        result.append((*step, end))
        end = step[0]
    return result[::-1]


def followed(game: Game, starts: Sequence[int], policy: dict[int, str]) -> dict[int, str]:
    """The part of a policy that its executions use."""
    reached: dict[int, str] = {}
    queue = list(starts)
    for node in queue:
        if node not in reached and not game.is_goal(node):
            reached[node] = policy[node]
            queue += game.successors(node, policy[node])
    return reached


def _has_cycle(game: Game, policy: dict[int, str]) -> bool:
    from graphlib import CycleError, TopologicalSorter

    try:
        TopologicalSorter({n: game.successors(n, action) for n, action in policy.items()}).prepare()
    except CycleError:
        return True
    return False
