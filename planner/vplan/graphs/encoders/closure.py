"""Acyclicity by transitive closure (tc): t[i][k] holds if there is a path from i to k."""

from vplan.sat.cnf import Cnf
from vplan.sat.constraints import Digraph


def size(graph: Digraph) -> tuple[int, int]:
    """How many clauses and variables `acyclic` adds."""
    return graph.edge_count * (graph.size + 2), graph.size**2


def acyclic(cnf: Cnf, graph: Digraph) -> None:
    """e(i,j) → t(i,j);  e(i,j) ∧ t(j,k) → t(i,k);  e(i,j) → ¬t(j,i)."""
    t = [cnf.block(graph.size) for _ in range(graph.size)]
    for i, j, e in graph.edges():
        cnf.add(-e, t[i][j])  # missing in print, where nothing makes any t true
        cnf.each(-e, -t[j], t[i])  # tc:1, for each k
        cnf.add(-e, -t[j][i])  # tc:2
