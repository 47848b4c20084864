"""Constraints on the true edges of a graph whose vertices are numbered from 0.

A condition is a literal that switches a demand on, or None for "always". It implies the
property; the property does not imply it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

Edge = tuple[int, int, int]
"""Tail, head and literal."""

Demand = tuple[int, int | None]
"""A vertex and a condition."""


@dataclass(frozen=True)
class Digraph:
    """Self-loops, parallel edges and shared or negative literals are all allowed."""

    size: int
    edges: Sequence[Edge]

    def out_edges(self) -> list[list[tuple[int, int]]]:
        """For each vertex, its (head, literal) pairs. Self-loops are left out."""
        result: list[list[tuple[int, int]]] = [[] for _ in range(self.size)]
        for tail, head, literal in self.edges:
            if tail != head:
                result[tail].append((head, literal))
        return result

    def reverse(self) -> "Digraph":
        """The graph with every edge turned round."""
        return Digraph(self.size, [(head, tail, literal) for tail, head, literal in self.edges])

    def components(self) -> list[int]:
        """For each vertex, a name for its strongly connected component (Kosaraju's algorithm).

        networkx would do, but importing it takes longer than a small planning run.
        """
        successors = [iter(edges) for edges in self.out_edges()]
        visited = [False] * self.size
        finished = []
        for root in range(self.size):
            path = [] if visited[root] else [root]
            visited[root] = True
            while path:
                for head, _ in successors[path[-1]]:
                    if not visited[head]:
                        visited[head] = True
                        path.append(head)
                        break
                else:
                    finished.append(path.pop())
        predecessors = self.reverse().out_edges()
        component = [-1] * self.size
        for root in reversed(finished):
            stack = [root]
            while stack:
                if component[vertex := stack.pop()] < 0:
                    component[vertex] = root
                    stack.extend(tail for tail, _ in predecessors[vertex])
        return component


@dataclass(frozen=True)
class Acyclic:
    """The true edges form no cycle. A self-loop is a cycle."""

    graph: Digraph
    when: int | None = None


@dataclass(frozen=True)
class Cyclic:
    """The true edges form a cycle."""

    graph: Digraph
    when: int | None = None


@dataclass(frozen=True)
class Reachable:
    """Each of the sources has a path to the target. A vertex reaches itself."""

    graph: Digraph
    sources: Sequence[Demand]
    target: int


@dataclass(frozen=True)
class Unreachable:
    """The source has no path to any of the targets."""

    graph: Digraph
    source: int
    targets: Sequence[Demand]


@dataclass(frozen=True)
class EventuallyReachable:
    """Each vertex that the source reaches, also by way of the target, reaches the target."""

    graph: Digraph
    source: int
    target: int
    when: int | None = None


Constraint = Acyclic | Cyclic | Reachable | Unreachable | EventuallyReachable


def variables(constraint: Constraint) -> Iterator[int]:
    """The variables that a constraint mentions."""
    yield from (abs(literal) for _, _, literal in constraint.graph.edges)
    match constraint:
        case Reachable(sources=demands) | Unreachable(targets=demands):
            yield from (abs(when) for _, when in demands if when)
        case _:
            yield abs(constraint.when or 0)


def holds(constraint: Constraint, is_true: Callable[[int], bool]) -> bool:
    """Check a constraint against an assignment, by networkx and without any encoder."""
    import networkx as nx

    graph: nx.DiGraph[int] = nx.empty_graph(constraint.graph.size, nx.DiGraph)
    graph.add_edges_from((u, v) for u, v, literal in constraint.graph.edges if is_true(literal))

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
