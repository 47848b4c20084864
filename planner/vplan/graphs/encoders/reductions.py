"""The linear parts: what plain clauses can say, and how one constraint turns into another."""

from vplan.sat.cnf import Cnf
from vplan.sat.constraints import (
    Acyclic,
    Cyclic,
    Digraph,
    EventuallyReachable,
    Reachable,
    Unreachable,
)


def reached(cnf: Cnf, graph: Digraph, source: int, when: int | None = None) -> list[int]:
    """Variables that hold at least for the vertices that `source` reaches (ur:1)."""
    r = cnf.block(graph.size)
    cnf.require(when, r[source])
    cnf.extend((-e, -r[i], r[j]) for i, j, e in graph.edges if i != j)
    return r


def unreachable(cnf: Cnf, constraint: Unreachable) -> None:
    """No target is reached (ur:2)."""
    r = reached(cnf, constraint.graph, constraint.source)
    for target, when in constraint.targets:
        cnf.require(when, -r[target])


def cyclic(cnf: Cnf, constraint: Cyclic) -> None:
    """Some vertices are marked, and each has a true edge to a marked one."""
    marked = cnf.block(constraint.graph.size)
    ways_on: list[list[int]] = [[] for _ in marked]
    for i, j, e in constraint.graph.edges:
        ways_on[i].append(cnf.implies_both(e, marked[j]))
    cnf.extend((-mark, *ways) for mark, ways in zip(marked, ways_on, strict=True))
    cnf.require(constraint.when, *marked)


def reached_must_reach(cnf: Cnf, constraint: EventuallyReachable) -> Reachable:
    """Eventual reachability is reachability from every reached vertex (er:1, er:2)."""
    r = reached(cnf, constraint.graph, constraint.source, constraint.when)
    return Reachable(constraint.graph, list(enumerate(r)), constraint.target)


def demand_literals(cnf: Cnf, constraint: Reachable, reuse: bool) -> list[int]:
    """For each vertex, a variable that the sources' conditions imply.

    The conditions themselves will do if they are closed under true edges (`reuse`).
    """
    if reuse:
        return [when for _, when in constraint.sources if when]
    r = cnf.block(constraint.graph.size)
    for source, when in constraint.sources:
        cnf.require(when, r[source])
    return r


def acyclic_subgraph(cnf: Cnf, graph: Digraph, r: list[int], target: int) -> Acyclic:
    """Each vertex with r picks true edges to others with r, and the picked edges form no cycle."""
    picked = []
    for i, edges in enumerate(graph.out_edges()):
        if i != target:
            # ra:1, and ra:2 with r at the head; in print it is at the tail, and says nothing
            choices = [(i, j, cnf.implies_both(e, r[j])) for j, e in edges]
            cnf.add(-r[i], *(choice for _, _, choice in choices))  # ra:3
            picked += choices
            for (_, e), (_, _, choice) in zip(edges, choices, strict=True):
                if e in cnf.commitments:
                    cnf.commitments[choice] = cnf.commitments[e]
    return Acyclic(Digraph(graph.size, picked))


def unconditional(cnf: Cnf, constraint: Acyclic) -> Digraph:
    """A graph without self-loops that can be made acyclic exactly when the constraint holds."""
    switched: dict[int, int] = {}
    edges = []
    for i, j, e in constraint.graph.edges:
        if i == j:
            cnf.require(constraint.when, -e)
            continue
        if constraint.when is not None and e not in switched:
            switched[e] = cnf.new()
            cnf.add(-constraint.when, -e, switched[e])
        edges.append((i, j, switched.get(e, e)))
    return Digraph(constraint.graph.size, edges)


def cycle_edges(graph: Digraph) -> Digraph:
    """Only the edges inside a strongly connected component: no other lies on a cycle."""
    component = graph.components()
    return Digraph(graph.size, [e for e in graph.edges if component[e[0]] == component[e[1]]])


def exits_to_target(graph: Digraph, target: int) -> Digraph:
    """Bend each edge that leaves its strongly connected component to the target.

    If every reached vertex can leave its component, all arrive at the target, for the
    components form no cycle. Each component can then be eliminated alone.
    """
    edges = [edge for edge in graph.edges if edge[0] not in (target, edge[1])]
    component = Digraph(graph.size, edges).components()
    bent = ((i, j if component[i] == component[j] else target, e) for i, j, e in edges)
    return Digraph(graph.size, list(dict.fromkeys(bent)))
