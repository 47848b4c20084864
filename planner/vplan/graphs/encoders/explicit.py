"""Reachability by explicit steps: after n rounds, r[i] implies a path of at most n edges."""

from vplan.sat.cnf import Cnf
from vplan.sat.constraints import Digraph, Reachable


def clause_count(graph: Digraph) -> int:
    """How many clauses `reachable` adds at most, the sources' own aside."""
    return graph.size + (graph.size - 1) * (graph.size + 2 * len(graph.edges))


def reachable(cnf: Cnf, constraint: Reachable) -> None:
    """rⁿ(i) → rⁿ⁻¹(i) ∨ OR over edges (i,j) of (e(i,j) ∧ rⁿ⁻¹(j))."""
    size = constraint.graph.size
    out_edges = constraint.graph.out_edges()
    r = cnf.block(size)
    cnf.extend((r[i] if i == constraint.target else -r[i],) for i in range(size))  # r:1
    for _ in range(size - 1):
        shorter, r = r, cnf.block(size)
        for i, edges in enumerate(out_edges):  # r:2, as one disjunction a vertex
            cnf.add(-r[i], shorter[i], *(cnf.implies_both(e, shorter[j]) for j, e in edges))
    for source, when in constraint.sources:
        cnf.require(when, r[source])  # r:3 and er:1
