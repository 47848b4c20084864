"""Constraints on the true edges of a graph whose vertices are numbered from 0.

A condition is a literal that switches a demand on, or None for "always". It implies the
property; the property does not imply it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from vplan.kernels import check_fits
from vplan.kernels import columns as kernel
from vplan.sat.columns import Column, column, filled, where

Edge = tuple[int, int, int]
"""Tail, head and literal."""

Demand = tuple[int, int | None]
"""A vertex and a condition."""


class Digraph:
    """Self-loops, parallel edges and shared or negative literals are all allowed.

    `columns` has the edges' tails, their heads and their literals.
    """

    def __init__(self, size: int, edges: Iterable[Edge] = ()) -> None:
        check_fits(2 * size + 2, "lists of neighbours")
        flat = column(chain.from_iterable(edges))
        self.size = size
        self.columns = column(flat[0::3]), column(flat[1::3]), column(flat[2::3])

    @classmethod
    def of(cls, size: int, tails: Column, heads: Column, literals: Column) -> "Digraph":
        """The graph with these columns."""
        graph = cls(size)
        graph.columns = tails, heads, literals
        return graph

    @property
    def edge_count(self) -> int:
        """The number of edges."""
        return len(self.columns[0])

    def edges(self) -> Iterator[Edge]:
        """The edges, one by one."""
        return zip(*self.columns, strict=True)

    def only(self, positions: Column) -> "Digraph":
        """The graph with some of the edges, in their order."""
        if len(positions) == self.edge_count:
            return self
        return Digraph.of(self.size, *(values.at(positions) for values in self.columns))

    def without_loops(self) -> "Digraph":
        """The graph with no self-loop."""
        return self.only(where(self.columns[0], "!=", self.columns[1]))

    def ending_at(self, target: int) -> "Digraph":
        """The graph with no self-loop, and no edge out of `target`."""
        return self.only(where(self.columns[0], "!=", target)).without_loops()

    def reverse(self) -> "Digraph":
        """The graph with every edge turned round."""
        tails, heads, literals = self.columns
        return Digraph.of(self.size, heads, tails, literals)

    def components(self) -> Column:
        """For each vertex, a name for its strongly connected component."""
        names = filled(0, self.size)
        kernel.components(*self.columns[:2], names)
        return names


class Acyclic(NamedTuple):
    """The true edges form no cycle. A self-loop is a cycle."""

    graph: Digraph
    when: int | None = None


class Cyclic(NamedTuple):
    """The true edges form a cycle."""

    graph: Digraph
    when: int | None = None


class Reachable(NamedTuple):
    """Each of the sources has a path to the target. A vertex reaches itself."""

    graph: Digraph
    sources: Sequence[Demand]
    target: int


class Unreachable(NamedTuple):
    """The source has no path to any of the targets."""

    graph: Digraph
    source: int
    targets: Sequence[Demand]


class EventuallyReachable(NamedTuple):
    """Each vertex that the source reaches, also by way of the target, reaches the target."""

    graph: Digraph
    source: int
    target: int
    when: int | None = None


Constraint = Acyclic | Cyclic | Reachable | Unreachable | EventuallyReachable


def variables(constraint: Constraint) -> Iterator[int]:
    """The variables that a constraint mentions."""
    yield from map(abs, constraint.graph.columns[2])
    match constraint:
        case Reachable(sources=demands) | Unreachable(targets=demands):
            yield from (abs(when) for _, when in demands if when)
        case _:
            yield abs(constraint.when or 0)


def holds(constraint: Constraint, is_true: Callable[[int], bool]) -> bool:
    """Check a constraint against an assignment, by networkx and without any encoder."""
    import networkx as nx

    graph: nx.DiGraph[int] = nx.empty_graph(constraint.graph.size, nx.DiGraph)
    graph.add_edges_from((u, v) for u, v, literal in constraint.graph.edges() if is_true(literal))

    def active(demands: Iterable[Demand]) -> set[int]:
        return {vertex for vertex, when in demands if when is None or is_true(when)}

    match constraint:
        case Reachable(_, sources, target):
            return active(sources) <= nx.ancestors(graph, target) | {target}
        case Unreachable(_, source, targets):
            return not active(targets) & (nx.descendants(graph, source) | {source})
        case _ if constraint.when is not None and not is_true(constraint.when):
            return True
        case EventuallyReachable(_, source, target):
            reached = nx.descendants(graph, source) | {source}
            return reached <= nx.ancestors(graph, target) | {target}
        case _:
            return nx.is_directed_acyclic_graph(graph) == isinstance(constraint, Acyclic)
