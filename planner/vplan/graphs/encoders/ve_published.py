"""Vertex elimination as printed: a variable e'(i,j) for each edge of E*, clauses by triangle.

i, j and k are columns of vertices, so each call below is one of the paper's big conjunctions.
"""

from vplan.graphs.elimination import Elimination
from vplan.sat.cnf import Cnf
from vplan.sat.columns import Column, column, where
from vplan.sat.constraints import Digraph


class Paths:
    """The variables e'. ``path(i, j)`` has those of some edges of E*."""

    def __init__(self, cnf: Cnf, elimination: Elimination) -> None:
        self.edges = elimination.edges
        self.variables = cnf.block(len(self.edges))

    def __call__(self, i: Column, j: Column) -> Column:
        return self.variables.at(self.edges.find(i, j))

    def present(self, i: Column, j: Column) -> tuple[Column, Column]:
        """Those of the pairs that are edges of E*."""
        found = where(self.edges.find(i, j), ">=", 0)
        return i.at(found), j.at(found)


def acyclic(cnf: Cnf, graph: Digraph, elimination: Elimination) -> None:
    """Paths make e' true, and a cycle shows as a pair e'(i,j), e'(j,i)."""
    path = Paths(cnf, elimination)
    i, j, e = graph.columns
    cnf.each(-e, path(i, j))  # acve:1
    j, i = path.present(path.edges.right, path.edges.left)
    i, j = i.at(once := where(i, "<", j)), j.at(once)
    cnf.each(-path(i, j), -path(j, i))  # acve:2
    for i, j, k in elimination.triangles():
        cnf.each(-path(i, j), -path(j, k), path(i, k))  # acve:3


def justified_paths(cnf: Cnf, graph: Digraph, elimination: Elimination) -> Paths:
    """Variables e' that each imply a path."""
    path = Paths(cnf, elimination)
    i, j, e = graph.without_loops().columns
    edges, ways = path.edges.find(i, j), column(e)
    for i, k, j in elimination.triangles():
        edges.extend(path.edges.find(i, j))
        ways.extend(cnf.implying_both(path(i, k), path(k, j)))  # rve:2
    cnf.each_implies_any(path.variables, edges, ways)  # rve:1
    return path


def reachable(cnf: Cnf, path: Paths, source: int, target: int, when: int | None) -> None:
    """rve:3, for an order that ends with the source and the target."""
    if source != target:
        cnf.require(when, *path(*path.present(column([source]), column([target]))))


def eventually_reachable(cnf: Cnf, path: Paths, elimination: Elimination, r: Column) -> None:
    """erve:1, for an order that ends with the target: each reached vertex reaches a later one."""
    forward = elimination.forward_edges()
    i, j = path.edges.left.at(forward), path.edges.right.at(forward)
    cnf.each_implies_any(r, i, path(i, j), but=elimination.order[-1])
