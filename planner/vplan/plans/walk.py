"""Check a plan by running it on every (state, memory) pair that it can reach."""

import sys
from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from operator import sub

from vplan.kernels.tables import unfinished
from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.plans.validation import Graph, Pair, Validation, step_at
from vplan.space.interface import NOTHING_SENSED, STOP, State, StateSpace


class TooManyPairs(Exception):
    """The walk has passed its budget of pairs, or twenty times as many transitions."""


class Walk:
    """Pairs are numbered in breadth-first order, so the first that fails is a nearest one."""

    def __init__(
        self,
        space: StateSpace,
        plan: Plan,
        matcher: Matcher,
        show_cycle: bool,
        forget: Callable[[State], State] | None = None,
    ) -> None:
        self._space, self._plan, self._matcher, self._forget = space, plan, matcher, forget
        self._show_cycle = show_cycle
        self._pairs: list[Pair] = [(state, 0, ()) for state in space.initial_states()]
        self._starts = len(self._pairs)
        self._first, self._heads = array("i", [0]), array("i")  # as in `Graph`

    def run(self, budget: int | None = None) -> Validation:
        space, pairs, forget, heads = self._space, self._pairs, self._forget, self._heads
        first, rules, note_end = self._matcher.first, self._matcher.rules, self._first.append
        ends_at_goal = self._plan.goal == "reached"
        most_heads = sys.maxsize if budget is None else 20 * budget
        sensing: dict[int, bool] = {}
        numbers = dict(zip(pairs, range(len(pairs)), strict=True))
        for number, (state, memory, sensed) in enumerate(pairs):
            if number == budget or len(heads) > most_heads:
                raise TooManyPairs
            if ends_at_goal and space.is_goal(state):
                note_end(len(heads))
                continue
            if (position := first(memory, (space.seen(state), sensed))) is None:
                return self._fail("no-rule", f"no rule holds in memory {memory}", number)
            action, following = rules[position].action, rules[position].next
            if following is None:
                if space.is_goal(state):
                    note_end(len(heads))
                    continue
                return self._fail("stop-outside-goal", "the plan stops outside the goal", number)
            if not (outcomes := space.successors(state, action)):
                return self._fail("inapplicable-action", f"{action} is inapplicable", number)
            if (senses := sensing.get(position)) is None:
                senses = sensing[position] = space.senses(action)
            for outcome in outcomes:
                for signal in space.sensed(action, outcome) if senses else NOTHING_SENSED:
                    pair = forget(outcome) if forget else outcome, following, signal
                    if (head := numbers.get(pair)) is None:
                        head = numbers[pair] = len(pairs)
                        pairs.append(pair)
                    heads.append(head)
            note_end(len(heads))
        return self._check_termination()

    def _check_termination(self) -> Validation:
        degrees = list(map(sub, self._first[1:], self._first))
        if trapped := self._unfinished(map(bool, degrees)):
            message = f"the plan enters a trap cycle, from which it can never {STOP}"
            if self._plan.goal == "reached":
                message = "the plan enters a trap cycle, from which it never reaches the goal"
            return self._fail("trap-cycle", message, *self._lasso(trapped))
        if self._plan.semantics == "strong" and (looping := self._unfinished(degrees)):
            message = "an execution can go round a cycle, which a strong plan may not"
            return self._fail("cycle", message, *self._lasso(looping))
        graph = None if self._forget else Graph(self._starts, self._first, self._heads)
        return Validation(True, pairs=len(self._pairs), _graph=graph)

    def _unfinished(self, needed: Iterable[int]) -> set[int]:
        """The pairs left over if each finishes once so many of its successors have."""
        return set(unfinished(self._first, self._heads, array("i", needed)))

    def _successors(self, number: int) -> Sequence[int]:
        return self._heads[self._first[number] : self._first[number + 1]]

    def _lasso(self, among: set[int]) -> tuple[int, list[int]]:
        """A pair on a cycle and that cycle, such that the way there and round is shortest."""
        if not self._show_cycle:
            return min(among), []
        import networkx as nx

        graph = nx.DiGraph((n, m) for n in sorted(among) for m in self._successors(n) if m in among)
        options = []
        for component in nx.strongly_connected_components(graph):
            cyclic = len(component) > 1 or graph.has_edge(min(component), min(component))
            tries = max(1, 100_000 // len(component))  # exact unless the component is huge
            options += [(entry, component) for entry in sorted(component)[:tries] if cyclic]
        best: tuple[float, int, list[int]] = float("inf"), 0, []
        for entry, component in sorted(options, key=lambda option: option[0]):
            if (depth := len(self._path(entry))) + 1 >= best[0]:
                break
            cycle = self._shortest_cycle(entry, component)
            best = min(best, (depth + len(cycle), entry, cycle))
        return best[1:]

    def _shortest_cycle(self, entry: int, component: set[int]) -> list[int]:
        came_from: dict[int, int] = {}
        queue = [entry]
        for number in queue:
            for successor in self._successors(number):
                if successor in component and successor not in came_from:
                    came_from[successor] = number
                    queue.append(successor)
            if entry in came_from:
                break
        cycle = [entry]
        while came_from[cycle[-1]] != entry:
            cycle.append(came_from[cycle[-1]])
        return cycle[::-1]

    @cached_property
    def _parents(self) -> dict[int, int]:
        """The position among the heads at which each pair was found."""
        return dict(zip(reversed(self._heads), reversed(range(len(self._heads))), strict=True))

    def _path(self, number: int) -> list[int]:
        path = [number]
        while path[-1] >= self._starts:
            path.append(bisect_right(self._first, self._parents[path[-1]]) - 1)
        return path[::-1]

    def _fail(self, cause: str, message: str, last: int, cycle: Iterable[int] = ()) -> Validation:
        pairs = [self._pairs[number] for number in (*self._path(last), *cycle)]
        steps = tuple(step_at(self._space, self._matcher, pair) for pair in pairs)
        states = tuple(state for state, _, _ in pairs)
        return Validation(False, cause, message, steps, len(self._pairs), states)
