"""Acyclicity by tree reduction (tr): d[i][n] holds if no path from i is longer than n."""

from itertools import pairwise

from vplan.sat.cnf import Cnf
from vplan.sat.constraints import Digraph


def clause_count(graph: Digraph) -> int:
    """How many clauses `acyclic` adds."""
    return graph.size * (graph.size + len(graph.edges))


def acyclic(cnf: Cnf, graph: Digraph) -> None:
    """Each vertex has a bound, and the bound falls along every true edge."""
    d = [cnf.block(graph.size) for _ in range(graph.size)]
    not_d = [[-variable for variable in row] for row in d]
    for bounds in d:
        cnf.add(*bounds)  # tr:1
        cnf.extend((-tighter, looser) for tighter, looser in pairwise(bounds))  # tr:3
    for i, j, e in graph.edges:
        cnf.add(not_e := -e, not_d[i][0])  # tr:2
        steps = zip(not_d[i][1:], d[j], strict=False)
        cnf.extend((not_e, at_tail, at_head) for at_tail, at_head in steps)  # tr:4
