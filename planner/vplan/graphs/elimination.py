"""Vertex elimination (Rose and Tarjan): remove vertices one by one, bridging each with fill edges.

Eliminating j adds the edge (i, k) for each in-neighbour i and out-neighbour k ≠ i; (i, j, k) is
a triangle. The original and the fill edges together form the elimination graph E*.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vplan.sat.constraints import Digraph

ORDERS = ("min-degree", "min-fill")

Order = str | Sequence[int]
"""The name of a heuristic, or the vertices themselves."""


class Step(NamedTuple):
    """A vertex with its neighbours when it is eliminated. They are all eliminated later."""

    vertex: int
    tails: list[int]
    heads: list[int]


@dataclass(frozen=True)
class Elimination:
    """The steps in order. If not `complete`, they stop where too many triangles were foreseen."""

    steps: list[Step]
    triangles: int
    complete: bool

    @property
    def width(self) -> int:
        """The most out-neighbours that a vertex has when it is eliminated."""
        return max((len(step.heads) for step in self.steps), default=0)

    @property
    def edges(self) -> int:
        """The size of E*."""
        return sum(len(step.tails) + len(step.heads) for step in self.steps)


def eliminate(
    graph: Digraph,
    order: Order = "min-degree",
    last: Sequence[int] = (),
    max_triangles: float = math.inf,
) -> Elimination:
    """Eliminate every vertex, those in `last` after all others. Self-loops are ignored."""
    remaining = _Remaining(graph)
    held_back = dict.fromkeys(last)
    if isinstance(order, str):
        first = remaining.greedy(order == "min-fill", set(held_back))
    else:
        first = (vertex for vertex in order if vertex not in held_back)
    steps, triangles = [], 0
    for vertices in first, held_back:
        for vertex in vertices:
            tails, heads = remaining.tails[vertex], remaining.heads[vertex]
            triangles += (own := len(tails) * len(heads) - len(tails & heads))
            steps.append(Step(vertex, sorted(tails), sorted(heads)))
            # No other vertex has a lower degree, and even in a clique the mean is a third of this.
            to_come = own * (graph.size - len(steps)) // 3 if order == "min-degree" else 0
            if triangles + to_come > max_triangles:
                return Elimination(steps, triangles + to_come, complete=False)
            remaining.remove(vertex)
    return Elimination(steps, triangles, complete=True)


class _Remaining:
    """The graph on the vertices not yet eliminated."""

    def __init__(self, graph: Digraph) -> None:
        self.heads: list[set[int]] = [set() for _ in range(graph.size)]
        self.tails: list[set[int]] = [set() for _ in range(graph.size)]
        for tail, head, _ in graph.edges:
            if tail != head:
                self.heads[tail].add(head)
                self.tails[head].add(tail)

    def remove(self, vertex: int) -> None:
        for near, far in (self.tails, self.heads), (self.heads, self.tails):
            for neighbour in near[vertex]:
                bridged = far[neighbour]
                bridged |= far[vertex]
                bridged.discard(vertex)
                bridged.discard(neighbour)

    def degree(self, vertex: int) -> int:
        return len(self.tails[vertex]) + len(self.heads[vertex])

    def fill(self, vertex: int) -> int:
        heads = self.heads[vertex]
        return sum(len(heads - self.heads[tail]) - (tail in heads) for tail in self.tails[vertex])

    def greedy(self, by_fill: bool, skip: set[int]) -> Iterator[int]:
        """The cheapest vertex, again and again. The caller removes each before asking on."""
        cost: Callable[[int], int] = self.fill if by_fill else self.degree
        costs = {vertex: cost(vertex) for vertex in range(len(self.heads)) if vertex not in skip}
        queue = [(value, vertex) for vertex, value in costs.items()]
        heapq.heapify(queue)
        while queue:
            value, vertex = heapq.heappop(queue)
            if costs.get(vertex) != value:
                continue
            del costs[vertex]
            yield vertex
            tails, heads = self.tails[vertex], self.heads[vertex]
            changed = tails | heads
            if by_fill and value:  # a new edge also lowers the fill of the vertices it spans
                after = set().union(*(self.heads[tail] for tail in tails))
                changed.update(v for v in after if not self.tails[v].isdisjoint(heads))
            for other in changed:
                if other in costs and (value := cost(other)) != costs[other]:
                    costs[other] = value
                    heapq.heappush(queue, (value, other))
