"""A part of the problem as flat arrays, which grows as controllers lead into it."""

from array import array
from collections.abc import Iterable

from vplan.kernels.chains import STOP as STOPS
from vplan.kernels.chains import steer
from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.search.shared.context import Context
from vplan.search.shared.table import Table
from vplan.space.explored import Situation
from vplan.space.interface import STOP, State, StateSpace

MAX_VERTICES = 1_000_000
"""A model's situations times the memory. Past this, the kernel's arrays take too much RAM."""

Decisions = dict[tuple[int, int], tuple[int, int]]
"""A table in the model's own numbers: for a memory and an observation, an action and a memory."""


class Model:
    """Numbered situations, each with its moves, each with its outcomes.

    Situation s has the observation ``seen[s]``, and the moves from ``moves[2s]`` to before
    ``moves[2s + 1]``. Move m takes the action ``labels[m]``, and `spans` gives its part of
    `outcomes` in the same way. -1 stands for "not yet known". The arrays never grow, since a kernel
    holds them; when they are full or the `budget` is spent, new moves count as inapplicable.
    """

    def __init__(self, context: Context, room: int, budget: float) -> None:
        self._explored = explored = context.explored
        self.strong, self.ends_at_goal = context.options.strong, explored.goal == "reached"
        self.room, self.budget = room, budget
        unknown = array("i", [-1])
        self.seen, self.goal, self.guide = unknown * room, unknown * room, unknown * room
        self.moves, self.labels = unknown * (2 * room), unknown * (8 * room)
        self.spans, self.outcomes = unknown * (16 * room), unknown * (4 * room)
        self.size = self._moves = self._outcomes = 0
        self._states: list[int] = []
        self._numbers: dict[Situation, int] = {}
        self._observations: dict[int, int] = {}
        self._originals: list[int] = []
        self._actions: dict[str, int] = {}
        self._names: list[str] = []

    def start(self, state: State) -> int:
        """The situation of starting in a state. The caller sees to it that there is room."""
        return self._number(self._explored.start(self._explored.number(state)))

    def _number(self, situation: Situation) -> int:
        number = self._numbers.setdefault(situation, self.size)
        if number == self.size:
            state, seen = situation
            if seen not in self._observations:
                self._observations[seen] = len(self._originals)
                self._originals.append(seen)
            self.seen[number] = self._observations[seen]
            self.goal[number] = self._explored.is_goal(state)
            self._states.append(state)
            self.size += 1
        return number

    def open(self, situation: int) -> None:
        """List a situation's moves."""
        actions = self._explored.actions(self._states[situation]) if self.budget > 0 else ()
        self.moves[2 * situation] = self._moves
        if self._moves + len(actions) <= len(self.labels):
            for name in actions:
                if name not in self._actions:
                    self._actions[name] = len(self._names)
                    self._names.append(name)
                self.labels[self._moves] = self._actions[name]
                self._moves += 1
        self.moves[2 * situation + 1] = self._moves
        self.budget -= len(actions) / 8

    def follow(self, situation: int, move: int) -> None:
        """List a move's outcomes. One that the search has met before costs far less."""
        if self.budget <= 0:
            return
        explored, state, before = (
            self._explored,
            self._states[situation],
            self._explored.transitions,
        )
        arrivals = explored.arrivals(state, self._names[self.labels[move]])
        self.budget -= len(arrivals)
        if explored.transitions > before:
            atoms = len(explored.states[state]) if explored.space.task else 0
            self.budget -= len(arrivals) * (4 + atoms / 8)
        end = self._outcomes + len(arrivals)
        if self.size + len(arrivals) <= self.room and end <= len(self.outcomes):
            self.spans[2 * move], self.spans[2 * move + 1] = self._outcomes, end
            for arrival in arrivals:
                self.outcomes[self._outcomes] = self._number(arrival)
                self._outcomes += 1

    def options(self, situation: int) -> list[int]:
        """The actions of a situation, with stop in a goal."""
        if self.moves[2 * situation] < 0:
            self.open(situation)
        labels = self.labels[self.moves[2 * situation] : self.moves[2 * situation + 1]]
        return [STOPS] * self.goal[situation] + labels.tolist()

    def widen(self, share: float, work: int) -> None:
        """Spend a share of the budget on the nearest moves, and find the best of all known."""
        situation, reserve = 0, self.budget * (1 - share)
        while situation < self.size < self.room * share and self.budget > reserve:
            self.options(situation)
            for move in range(self.moves[2 * situation], self.moves[2 * situation + 1]):
                if self.spans[2 * move] < 0:
                    self.follow(situation, move)
            situation += 1
        steer(self, self.size, 1 + work // (1 + self._moves + self._outcomes))

    def guided(self) -> Decisions:
        """The controller that follows the guide, as an agent can if it sees everything."""
        return {
            (0, self.seen[s]): (STOPS if self.goal[s] else self.labels[self.guide[s]], 0)
            for s in range(self.size)
            if self.goal[s] or self.guide[s] >= 0
        }

    def decisions(self, plan: Plan, starts: Iterable[int]) -> Decisions | None:
        """What a plan does from these starts; None if it fails, or leaves the model."""
        explored, matcher = self._explored, Matcher(plan.rules, self._explored.space)
        queue = [(start, 0) for start in starts]
        found, decisions = set(queue), Decisions()
        for situation, memory in queue:
            if self.ends_at_goal and self.goal[situation]:
                continue
            options, entry = self.options(situation), (memory, self.seen[situation])
            if entry not in decisions:
                seen = explored.observations[self._originals[entry[1]]]
                if (number := matcher.first(memory, seen)) is None:
                    return None
                rule = matcher.rules[number]
                action = STOPS if rule.next is None else self._actions.get(rule.action, -2)
                decisions[entry] = action, rule.next or 0
            action, following = decisions[entry]
            if action not in options:
                return None
            if action != STOPS:
                move = self.moves[2 * situation] + options.index(action) - self.goal[situation]
                if self.spans[2 * move] < 0:
                    self.follow(situation, move)
                if self.spans[2 * move] < 0:
                    return None
                for outcome in self.outcomes[self.spans[2 * move] : self.spans[2 * move + 1]]:
                    if (pair := (outcome, following)) not in found:
                        found.add(pair)
                        queue.append(pair)
        return decisions

    def table(self, decisions: Decisions) -> Table:
        """Decisions in the numbers and names of the search."""
        return {
            (memory, self._originals[seen]): (STOP if action == STOPS else self._names[action], to)
            for (memory, seen), (action, to) in decisions.items()
        }


def sample_starts(space: StateSpace, spread: int) -> list[State]:
    """Some starts from all over the list, and one for each way that a start can look."""
    initial = space.initial_states()
    looks = dict(zip(map(space.seen, initial), initial, strict=True))
    golden = (int(len(initial) * (n * 0.6180339887 % 1)) for n in range(1, spread + 1))
    return list(dict.fromkeys([*(initial[n] for n in golden), *looks.values()]))
