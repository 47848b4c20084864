"""Greedy best-first search on the length of relaxed plans.

As in Fast Downward, a successor is evaluated only when its turn comes, and helpful actions have a
queue of their own. So have the novel states. Both queues prefer what follows the best state so
far, which gets a search out of a dip without going through all that is as good elsewhere. As in
YAHSP, the relaxed plan may also be tried as it stands.
"""

import heapq
import math
import random
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from vplan.search.shared.relaxation import RelaxedStep
from vplan.search.states.dead_ends import SafeMoves
from vplan.search.states.policy import Policy
from vplan.search.states.regression import PartialState
from vplan.thresholds import thresholds

CameFrom = dict[int, tuple[int, str] | None]

Queue = list[tuple[float, float, int, int, Iterator[str]]]
"""A heap of: the lowest guess on the way, the guess, a ticket, a state, and its actions to try."""


class WeakPlan(NamedTuple):
    """States with their actions, and the state in which the last is hoped to end."""

    steps: list[tuple[int, str]]
    end: int


class Guidance(NamedTuple):
    """How a search uses its relaxed plans."""

    additive: bool = False
    """Supporters go by h_add and not by layers, and h_add also breaks ties between states."""
    look_ahead: bool = False
    """The relaxed plan of each best state is tried as it stands."""
    wary: bool = False
    """A part of the goal that holds, but that the relaxed plan would undo, is charged for."""
    wide: bool = False
    """If a relaxed step leads nowhere new, the other actions that do its job are helpful too."""


class Greedy:
    """One search, towards a target or the goal. It ends in any state that the policy settles.

    With `shuffle`, which is a seed, the steps of each relaxed plan are tried in a random order.
    """

    def __init__(
        self,
        moves: SafeMoves,
        policy: Policy,
        guidance: Guidance,
        start: int,
        target: PartialState | None = None,
        shuffle: int = 0,
    ) -> None:
        self.guidance = guidance
        self.found: WeakPlan | None = None
        self.stuck = 0
        """How many states were evaluated since the best one."""
        self._moves, self._policy, self._target = moves, policy, target
        self._chance = random.Random(shuffle) if shuffle else None
        self._came_from: CameFrom = {start: None}
        self._fresh = [start]
        self._passed: set[int] = set()  # by a look-ahead, and not yet expanded
        self._all: Queue = []
        self._helpful: Queue = []
        self._novel: Queue = []
        self._tickets, self._turn = count(), count()
        self._best, self._boost = math.inf, 0
        self._lowest_on_way: dict[int, float] = {}
        self._lowest_with: dict[int, float] = {}

    def step(self) -> bool:
        """Take up one more state. False if none is left."""
        while not self._fresh:
            if self._all:
                self._move()
            elif self._passed:
                self._fresh.append(self._passed.pop())
            else:
                if self._target is None:  # everything safe has been tried
                    self._moves.dead.update(self._came_from)
                return False
        if self._policy.settles(state := self._fresh.pop()):
            self.found = way(self._came_from, state)
        else:
            self._expand(state)
        return True

    def _expand(self, state: int) -> None:
        self.stuck += 1
        relaxed = self._moves.relaxed_plan(state, self._target, self.guidance.additive)
        if relaxed is None:
            return
        if self._chance:
            self._chance.shuffle(relaxed)
        guess, ticket = self._guess(state, relaxed), next(self._tickets)
        if guess < self._best:
            self._best, self._boost, self.stuck = guess, thresholds().helpful_boost, 0
        lowest = self._lowest_on_way[state] = min(guess, self._lowest_before(state))
        helpful = self._helpful_actions(state, relaxed)
        heapq.heappush(self._all, (0, guess, ticket, state, self._actions(state)))
        heapq.heappush(self._helpful, (lowest, guess, ticket, state, helpful))
        if self._is_novel(state, guess):
            heapq.heappush(self._novel, (lowest, guess, ticket, state, self._actions(state)))
        if self.guidance.look_ahead and guess == self._best:
            self._look_ahead(state, list(relaxed))

    def _guess(self, state: int, relaxed: list[RelaxedStep]) -> float:
        guess: float = len(relaxed)
        if self.guidance.additive:
            guess += 1 - 1 / (1 + self._moves.relaxed_cost())
        if self.guidance.wary and self._target is None:
            guess += thresholds().redo_steps * self._moves.goals_undone(state, relaxed)
        return guess

    def _lowest_before(self, state: int) -> float:
        while (step := self._came_from[state]) is not None:
            if (state := step[0]) in self._lowest_on_way:
                return self._lowest_on_way[state]
        return math.inf

    def _actions(self, state: int) -> Iterator[str]:
        yield from self._moves.actions(state)  # not worked out before the first is asked for

    def _helpful_actions(self, state: int, relaxed: list[RelaxedStep]) -> Iterator[str]:
        moves, stale = self._moves, set()
        for action, purpose in relaxed:
            if moves.applies(state, action):
                if self.guidance.wide and all(
                    outcome in self._came_from for outcome in moves.outcomes(state, action)
                ):
                    stale.add(purpose)
                yield action
        if stale:
            yield from moves.adding(state, stale)

    def _move(self) -> None:
        self._boost -= 1
        queue = self._helpful
        if self._boost <= 0 or not queue:
            queue = (self._novel, queue, self._novel, self._all)[next(self._turn) % 4] or self._all
        *_, state, actions = queue[0]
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

    def _is_novel(self, state: int, guess: float) -> bool:
        """Whether some atom has never been true so close to the goal (Katz and others)."""
        atoms, lowest = self._moves.explored.states[state], self._lowest_with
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
                new = [n for n in moves.outcomes(state, step.action) if n not in self._came_from]
                if new:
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


def way(came_from: CameFrom, end: int) -> WeakPlan:
    """The way that a search took to a state."""
    steps, state = [], end
    while (step := came_from[state]) is not None:
        steps.append(step)
        state = step[0]
    return WeakPlan(steps[::-1], end)
