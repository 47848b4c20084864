"""The linear parts: what plain clauses can say, and how one constraint turns into another.

As in the paper, i, j and e are an edge's tail, head and literal. Here each is a column of them.
"""

from vplan.sat.cnf import Cnf
from vplan.sat.columns import Column, Pairs, column, filled, where
from vplan.sat.constraints import Acyclic, Cyclic, Digraph, Reachable, Unreachable


def reached(cnf: Cnf, graph: Digraph, source: int, when: int | None = None) -> Column:
    """Variables that hold at least for the vertices that `source` reaches (ur:1)."""
    i, j, e = graph.without_loops().columns
    r = cnf.block(graph.size)
    cnf.require(when, r[source])
    cnf.each(-e, -r.at(i), r.at(j))
    return r


def unreachable(cnf: Cnf, constraint: Unreachable) -> None:
    """No target is reached (ur:2)."""
    r = reached(cnf, constraint.graph, constraint.source)
    for target, when in constraint.targets:
        cnf.require(when, -r[target])


def cyclic(cnf: Cnf, constraint: Cyclic) -> None:
    """Some vertices are marked, and each has a true edge to a marked one."""
    i, j, e = constraint.graph.columns
    marked = cnf.block(constraint.graph.size)
    cnf.each_implies_any(marked, i, cnf.implying_both(e, marked.at(j)))
    cnf.require(constraint.when, *marked)


def demanded(cnf: Cnf, constraint: Reachable) -> Column:
    """For each vertex, a variable that the sources' conditions imply."""
    r = cnf.block(constraint.graph.size)
    for source, when in constraint.sources:
        cnf.require(when, r[source])
    return r


def acyclic_subgraph(cnf: Cnf, graph: Digraph, r: Column, target: int) -> Acyclic:
    """Each vertex with r picks true edges to others with r, and the picked edges form no cycle."""
    i, j, e = graph.ending_at(target).columns
    # ra:1, and ra:2 with r at the head; in print it is at the tail, and says nothing
    picked = cnf.implying_both(e, r.at(j))
    cnf.each_implies_any(r, i, picked, but=target)  # ra:3
    cnf.commitments.inherit(picked, e)
    return Acyclic(Digraph.of(graph.size, i, j, picked))


def unconditional(cnf: Cnf, constraint: Acyclic) -> Digraph:
    """A graph without self-loops that can be made acyclic exactly when the constraint holds."""
    graph, unless = constraint.graph, [-constraint.when] if constraint.when else []
    i, j, e = graph.columns
    cnf.each(*unless, -e.at(where(i, "==", j)))
    if not unless:
        return graph.without_loops()
    i, j, e = graph.without_loops().columns
    distinct = Pairs(e, e)
    switched = cnf.block(len(distinct))
    cnf.each(*unless, -distinct.left, switched)
    return Digraph.of(graph.size, i, j, switched.at(distinct.numbers))


def cycle_edges(graph: Digraph) -> Digraph:
    """Only the edges inside a strongly connected component: no other lies on a cycle."""
    (i, j, _), component = graph.columns, graph.components()
    return graph.only(where(component.at(i), "==", component.at(j)))


def exits_to_target(graph: Digraph, target: int) -> Digraph:
    """Bend each edge that leaves its strongly connected component to the target.

    If every reached vertex can leave its component, all arrive at the target, for the
    components form no cycle. Each component can then be eliminated alone.
    """
    graph = graph.ending_at(target)
    (i, j, e), component = graph.columns, graph.components()
    exits, bent = where(component.at(i), "!=", component.at(j)), column(j)
    bent.put(exits, filled(target, len(exits)))
    return Digraph.of(graph.size, i, bent, e)
