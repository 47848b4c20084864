"""Acyclicity by transitive closure (tc): t[i][k] holds if there is a path from i to k."""

from vplan.sat.cnf import Cnf
from vplan.sat.constraints import Digraph


def clause_count(graph: Digraph) -> int:
    """How many clauses `acyclic` adds."""
    return len(graph.edges) * (graph.size + 2)


def acyclic(cnf: Cnf, graph: Digraph) -> None:
    """e(i,j) → t(i,j);  e(i,j) ∧ t(j,k) → t(i,k);  e(i,j) → ¬t(j,i)."""
    t = [cnf.block(graph.size) for _ in range(graph.size)]
    not_t = [[-variable for variable in row] for row in t]
    for i, j, e in graph.edges:
        cnf.add(not_e := -e, t[i][j])  # missing in print, where nothing makes any t true
        cnf.extend((not_e, jk, ik) for jk, ik in zip(not_t[j], t[i], strict=True))  # tc:1
        cnf.add(not_e, not_t[j][i])  # tc:2
