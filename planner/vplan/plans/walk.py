"""Check a plan by running it on every (state, memory) pair that it can reach."""

from collections.abc import Callable, Iterable

from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.plans.validation import Pair, Validation, step_at
from vplan.space.interface import STOP, State, StateSpace


class TooManyPairs(Exception):
    """The walk has passed its budget."""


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
        self._parents: list[int | None] = [None] * len(self._pairs)
        self._successors: list[list[int]] = []

    def run(self, budget: int | None = None) -> Validation:
        space, pairs, forget = self._space, self._pairs, self._forget
        first, rules = self._matcher.first, self._matcher.rules
        ends_at_goal = self._plan.goal == "reached"
        numbers = {pair: number for number, pair in enumerate(pairs)}
        for number, (state, memory, sensed) in enumerate(pairs):
            if number == budget:
                raise TooManyPairs
            successors: list[int] = []
            self._successors.append(successors)
            if ends_at_goal and space.is_goal(state):
                continue
            if (position := first(memory, (space.seen(state), sensed))) is None:
                return self._fail("no-rule", f"no rule holds in memory {memory}", number)
            rule = rules[position]
            if rule.next is None:
                if space.is_goal(state):
                    continue
                return self._fail("stop-outside-goal", "the plan stops outside the goal", number)
            if not (outcomes := space.successors(state, rule.action)):
                return self._fail("inapplicable-action", f"{rule.action} is inapplicable", number)
            for outcome in outcomes:
                for signal in space.sensed(rule.action, outcome):
                    pair = forget(outcome) if forget else outcome, rule.next, signal
                    successors.append(numbers.setdefault(pair, len(pairs)))
                    if successors[-1] == len(pairs):
                        pairs.append(pair)
                        self._parents.append(number)
        return self._check_termination()

    def _check_termination(self) -> Validation:
        if trapped := self._unfinished(lambda successors: min(1, len(successors))):
            message = f"the plan enters a trap cycle, from which it can never {STOP}"
            if self._plan.goal == "reached":
                message = "the plan enters a trap cycle, from which it never reaches the goal"
            return self._fail("trap-cycle", message, *self._lasso(trapped))
        if self._plan.semantics == "strong" and (looping := self._unfinished(len)):
            message = "an execution can go round a cycle, which a strong plan may not"
            return self._fail("cycle", message, *self._lasso(looping))
        return Validation(True, pairs=len(self._pairs))

    def _unfinished(self, needed: Callable[[list[int]], int]) -> set[int]:
        """The pairs left over if a pair finishes once enough of its successors have."""
        waiting = list(map(needed, self._successors))
        predecessors: list[list[int]] = [[] for _ in waiting]
        for number, successors in enumerate(self._successors):
            for successor in successors:
                predecessors[successor].append(number)
        finished = [number for number, count in enumerate(waiting) if count == 0]
        for number in finished:
            for predecessor in predecessors[number]:
                waiting[predecessor] -= 1
                if waiting[predecessor] == 0:
                    finished.append(predecessor)
        return {number for number, count in enumerate(waiting) if count > 0}

    def _lasso(self, among: set[int]) -> tuple[int, list[int]]:
        """A pair on a cycle and that cycle, such that the way there and round is shortest."""
        if not self._show_cycle:
            return min(among), []
        import networkx as nx

        graph = nx.DiGraph((n, m) for n in sorted(among) for m in self._successors[n] if m in among)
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
            for successor in self._successors[number]:
                if successor in component and successor not in came_from:
                    came_from[successor] = number
                    queue.append(successor)
            if entry in came_from:
                break
        cycle = [entry]
        while came_from[cycle[-1]] != entry:
            cycle.append(came_from[cycle[-1]])
        return cycle[::-1]

    def _path(self, number: int) -> list[int]:
        path = [number]
        while (parent := self._parents[path[-1]]) is not None:
            path.append(parent)
        return path[::-1]

    def _fail(self, cause: str, message: str, last: int, cycle: Iterable[int] = ()) -> Validation:
        pairs = [self._pairs[number] for number in (*self._path(last), *cycle)]
        steps = tuple(step_at(self._space, self._matcher, pair) for pair in pairs)
        states = tuple(state for state, _, _ in pairs)
        return Validation(False, cause, message, steps, len(self._pairs), states)
