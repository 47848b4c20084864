"""Vertex elimination (Rose and Tarjan): remove vertices one by one, bridging each with fill edges.

Eliminating j adds the edge (i, k) for each in-neighbour i and out-neighbour k ≠ i; (i, j, k) is
a triangle. The original and the fill edges together form the elimination graph E*.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from vplan.kernels.elimination import Remaining
from vplan.sat.columns import Column, Pairs, column, filled, span, where
from vplan.sat.constraints import Digraph


class Elimination:
    """Eliminates every vertex, those in `last` after all others. Self-loops are ignored.

    `order` names a heuristic, or lists the vertices. If more than `max_triangles` are foreseen, the
    work stops and is not `complete`; then only `triangle_count` means anything.
    """

    def __init__(
        self,
        graph: Digraph,
        order: str | Sequence[int] = "min-degree",
        last: Sequence[int] = (),
        max_triangles: float = math.inf,
    ) -> None:
        self.graph = graph
        greedy, held_back = isinstance(order, str), dict.fromkeys(last)
        self.order = span(0, graph.size) if isinstance(order, str) else column(order)
        for vertex in held_back:
            self.order.remove(vertex)
            self.order.append(vertex)
        distinct = Pairs(*graph.without_loops().columns[:2])
        self._remaining = Remaining(graph.size, distinct.left, distinct.right)
        free = graph.size - len(held_back) if greedy else 0
        steps, self.triangle_count, self.opposite_pairs = self._remaining.eliminate(
            self.order, free, order == "min-fill", max_triangles
        )
        self.complete = steps == graph.size
        self.degrees = column(self._remaining.degrees())
        """The numbers of in- and of out-neighbours of vertex 0, 1, … when it is eliminated."""

    @property
    def width(self) -> int:
        """The most out-neighbours that a vertex has when it is eliminated."""
        return max(self.degrees[1::2], default=0)

    @property
    def edge_count(self) -> int:
        """The size of E*."""
        return sum(self.degrees)

    @cached_property
    def edges(self) -> Pairs:
        """E*: vertex by vertex in order, the edges from later vertices and then those to them."""
        tails, heads = filled(0, self.edge_count), filled(0, self.edge_count)
        self._remaining.edges(self.order, tails, heads)
        return Pairs(tails, heads)

    def forward_edges(self) -> Column:
        """The numbers of the edges of E* whose head is eliminated after their tail."""
        rank = filled(0, len(self.order))
        rank.put(self.order, span(0, len(self.order)))
        return where(rank.at(self.edges.left), "<", rank.at(self.edges.right))

    def triangles(self) -> Iterator[tuple[Column, Column, Column]]:
        """The triangles (i, j, k), one middle vertex at a time."""
        end = 0
        for j in self.order:
            ins, outs = self.degrees[2 * j : 2 * j + 2]
            start, end = end, end + ins + outs
            if ins and outs:
                i = column(self.edges.left[start : start + ins]).repeat(filled(outs, ins))
                k = column(self.edges.right[start + ins : end] * ins)
                apart = where(i, "!=", k)
                yield i.at(apart), filled(j, len(apart)), k.at(apart)
