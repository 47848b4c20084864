"""Acyclicity by tree reduction (tr): d[i][n] holds if no path from i is longer than n."""

from vplan.sat.cnf import Cnf
from vplan.sat.columns import span
from vplan.sat.constraints import Digraph


def size(graph: Digraph) -> tuple[int, int]:
    """How many clauses and variables `acyclic` adds."""
    return graph.size * (graph.size + graph.edge_count), graph.size**2


def acyclic(cnf: Cnf, graph: Digraph) -> None:
    """Each vertex has a bound, and the bound falls along every true edge."""
    d = [cnf.block(graph.size) for _ in range(graph.size)]
    n = span(1, max(0, graph.size - 1))
    n_less_1 = n.plus(-1)
    for i in range(graph.size):
        cnf.add(*d[i])  # tr:1
        cnf.each(-d[i].at(n_less_1), d[i].at(n))  # tr:3
    for i, j, e in graph.edges():
        cnf.add(-e, -d[i][0])  # tr:2
        cnf.each(-e, -d[i].at(n), d[j].at(n_less_1))  # tr:4
