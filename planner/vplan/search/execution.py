"""Run a candidate controller from some starts, to see which entries it uses and where it fails."""

from collections.abc import Iterable
from typing import NamedTuple

from vplan.formula.policy import Table
from vplan.graphs.constraints import Digraph
from vplan.space.explored import Explored, Situation
from vplan.space.interface import STOP

Vertex = tuple[Situation, int]


class Failure(NamedTuple):
    """A way from a start to a fault. A fault that is a trap or a cycle comes with its vertices."""

    path: list[Vertex]
    cycle: list[Vertex]

    def states(self) -> dict[int, None]:
        """The states that the failure depends on."""
        return dict.fromkeys(state for (state, _), _ in self.path + self.cycle)

    def entries(self, table: Table) -> Table:
        """The entries that bring about a trap or a cycle, whatever the others are."""
        return {(q, seen): table[q, seen] for (_, seen), q in self.path + self.cycle}


class Execution:
    """The vertices that a controller reaches. Those past `budget` steps are taken on trust."""

    def __init__(self, explored: Explored, table: Table, strong: bool, budget: float) -> None:
        self.used: Table = {}
        self.steps = 0
        self._explored, self._table, self._strong, self._budget = explored, table, strong, budget
        self._parents: dict[Vertex, Vertex | None] = {}

    def run(self, starts: Iterable[int]) -> Failure | None:
        """The first failure from these starts, if any. After one, the object is spent."""
        for state in starts:
            start = self._explored.start(state), 0
            if start not in self._parents and (failure := self._run_from(start)):
                return failure
        return None

    def _run_from(self, start: Vertex) -> Failure | None:
        explored, parents, table = self._explored, self._parents, self._table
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
                    self.used[memory, seen] = STOP, 0
                continue
            if (decision := table.get((memory, seen))) is None:
                return Failure(self._path(vertex), [])
            action, following = self.used[memory, seen] = decision
            if action == STOP and explored.is_goal(state):
                continue
            if action == STOP or not (arrivals := explored.arrivals(state, action)):
                return Failure(self._path(vertex), [])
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
            [last] = successors.get(queue[-1], [None])
            cycle = queue[queue.index(last) :] if last in successors else []
        return Failure(self._path(cycle[0]), cycle) if cycle else None

    def _bad_component(self, successors: dict[Vertex, list[Vertex]]) -> list[Vertex]:
        """A strongly connected component that has no way out or, for a strong plan, any cycle."""
        numbers = {vertex: number for number, vertex in enumerate(successors)}
        outside = len(numbers)
        edges = [
            (numbers[vertex], numbers.get(head, outside), 0)
            for vertex, heads in successors.items()
            for head in heads
        ]
        if not self._strong:  # the usual case, in which all have a way out, is quick to see
            leaving = {tail for tail, head, _ in edges if head == outside}
            edges = [edge for edge in edges if edge[0] not in leaving or edge[1] == outside]
        component = Digraph(outside + 1, edges).components()
        bad = {component[i] for i, j, _ in edges if component[i] == component[j]}
        if not self._strong:
            bad -= {component[i] for i, j, _ in edges if component[i] != component[j]}
        first = next((name for name in component if name in bad), None)
        return [vertex for vertex, number in numbers.items() if component[number] == first]

    def _path(self, vertex: Vertex) -> list[Vertex]:
        path = [vertex]
        while (parent := self._parents[path[-1]]) is not None:
            path.append(parent)
        return path[::-1]
