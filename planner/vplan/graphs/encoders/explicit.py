"""Reachability by explicit steps: after n rounds, r[i] implies a path of at most n edges."""

from vplan.sat.cnf import Cnf
from vplan.sat.columns import column, span
from vplan.sat.constraints import Digraph, Reachable


def size(graph: Digraph) -> tuple[int, int]:
    """How many clauses and variables `reachable` adds at most, the sources' own aside."""
    vertices, edges = graph.size, graph.edge_count
    return vertices + (vertices - 1) * (vertices + 2 * edges), vertices * (vertices + edges)


def reachable(cnf: Cnf, constraint: Reachable) -> None:
    """rⁿ(i) → rⁿ⁻¹(i) ∨ OR over edges (i,j) of (e(i,j) ∧ rⁿ⁻¹(j))."""
    vertices = span(0, constraint.graph.size)
    i, j, e = constraint.graph.without_loops().columns
    r = cnf.block(len(vertices))
    cnf.extend((r[v] if v == constraint.target else -r[v],) for v in vertices)  # r:1
    for _ in vertices[1:]:
        shorter, r = r, cnf.block(len(vertices))
        steps = cnf.implying_both(e, shorter.at(j))
        # r:2, as one disjunction a vertex
        cnf.each_implies_any(r, column(vertices + i), column(shorter + steps))
    for source, when in constraint.sources:
        cnf.require(when, r[source])  # r:3 and er:1
