"""Run a candidate controller from some starts, to see which entries it uses and where it fails."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from vplan.sat.constraints import Digraph
from vplan.search.shared.table import Entry, Table
from vplan.space.explored import Explored, Situation
from vplan.space.interface import STOP
from vplan.thresholds import thresholds

Vertex = tuple[Situation, int]


class Failure(NamedTuple):
    """The vertices from a start to a fault, with those of the trap or cycle if it is one."""

    vertices: list[Vertex]

    def states(self) -> dict[int, None]:
        """The states that the failure depends on."""
        return dict.fromkeys(state for (state, _), _ in self.vertices)

    def entries(self, table: Table) -> Table:
        """The entries that bring the failure about, whatever the others are."""
        used = ((memory, seen) for (_, seen), memory in self.vertices)
        return {entry: table[entry] for entry in used if entry in table}


class Execution:
    """The vertices that a controller reaches. Those past `budget` steps are taken on trust.

    Where the table has no entry, it gets the first action that is applicable.
    """

    def __init__(
        self,
        explored: Explored,
        table: Table,
        strong: bool,
        budget: float,
        is_initial: Callable[[int], bool] = lambda state: False,
    ) -> None:
        self.used: Table = {}
        self.steps = 0
        self._explored, self._table, self._strong, self._budget = explored, table, strong, budget
        self._is_initial = is_initial
        self._parents: dict[Vertex, Vertex | None] = {}
        self._failures: dict[Entry, Failure] = {}

    def run(self, starts: Iterable[int], enough: int = 1) -> list[Failure]:
        """Failures from these starts: up to about `enough`, and one for an entry at most."""
        for state in starts:
            if len(self._failures) >= enough or self.steps > self._budget:
                break
            if (start := (self._explored.start(state), 0)) not in self._parents:
                self._run_from(start)
        return list(self._failures.values())

    def _decision(self, state: int, entry: Entry) -> tuple[str, int]:
        if entry not in self._table:
            actions = () if self._explored.is_goal(state) else self._explored.actions(state)
            self._table[entry] = actions[0] if actions else STOP, entry[0]
        self.used[entry] = self._table[entry]
        return self.used[entry]

    def _run_from(self, start: Vertex) -> None:
        explored, parents, used = self._explored, self._parents, self.used
        parents[start] = None
        queue = [start]
        successors: dict[Vertex, list[Vertex]] = {}
        branched = False
        for vertex in queue:
            (state, seen), memory = vertex
            if self.steps > self._budget:
                break
            if explored.is_final(state):
                if explored.goal == "known":
                    used[memory, seen] = STOP, 0
                continue
            action, following = used.get((memory, seen)) or self._decision(state, (memory, seen))
            if action == STOP and explored.is_goal(state):
                continue
            if action == STOP or not (arrivals := explored.arrivals(state, action)):
                dead_end = not explored.actions(state)  # then blame the step that led here
                self._fail((parents[vertex] if dead_end else None) or vertex, self._path(vertex))
                continue
            self.steps += len(arrivals)
            branched = branched or len(arrivals) > 1
            successors[vertex] = heads = [(arrival, following) for arrival in arrivals]
            for head in heads:
                if head not in parents:
                    parents[head] = vertex
                    queue.append(head)
        if branched:
            cycle = self._bad_component(successors)
        else:  # one path, which has ended, joined an earlier one, or closed on itself
            last = successors[queue[-1]][0] if queue[-1] in successors else None
            cycle = queue[queue.index(last) :] if last is not None and last in successors else []
        if cycle:
            self._fail(cycle[0], self._path(cycle[0]) + cycle)

    def _fail(self, culprit: Vertex, vertices: list[Vertex]) -> None:
        (_, seen), memory = culprit
        if not self._failures:  # more of them are worth about as much again
            self._budget = min(self._budget, 2 * self.steps + thresholds().round_work)
        known = self._failures.get((memory, seen))
        if known is None or len(vertices) < len(known.vertices):
            self._failures[memory, seen] = Failure(vertices)

    def _bad_component(self, successors: dict[Vertex, list[Vertex]]) -> list[Vertex]:
        """A strongly connected component that has no way out or, for a strong plan, any cycle."""
        staying: Iterable[Vertex] = successors
        if not self._strong:  # most vertices have a way out of their own, and need no closer look
            inside = set(successors).issuperset
            staying = (vertex for vertex, heads in successors.items() if inside(heads))
        numbers = {vertex: number for number, vertex in enumerate(staying)}
        outside = len(numbers)
        edges = [
            (n, numbers.get(head, outside), 0) for v, n in numbers.items() for head in successors[v]
        ]
        component = Digraph(outside + 1, edges).components()
        bad = {component[i] for i, j, _ in edges if component[i] == component[j]}
        if not self._strong:
            bad -= {component[i] for i, j, _ in edges if component[i] != component[j]}
        first = next((name for name in component if name in bad), None)
        return [vertex for vertex, number in numbers.items() if component[number] == first]

    def _path(self, vertex: Vertex) -> list[Vertex]:
        """The way to a vertex from the last point at which an execution could have started."""
        path = [vertex]
        while (parent := self._parents[path[-1]]) is not None:
            (state, _), memory = path[-1]
            if (
                memory == 0
                and self._is_initial(state)
                and path[-1][0] == self._explored.start(state)
            ):
                break
            path.append(parent)
        return path[::-1]
