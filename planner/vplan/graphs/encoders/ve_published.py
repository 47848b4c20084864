"""Vertex elimination as printed: a variable e'(i,j) for each edge of E*, clauses by triangle."""

from collections import defaultdict
from collections.abc import Iterator

from vplan.graphs.elimination import Elimination
from vplan.sat.cnf import Cnf
from vplan.sat.constraints import Digraph

Paths = dict[tuple[int, int], int]


def _variables(cnf: Cnf, elimination: Elimination) -> Paths:
    path: Paths = {}
    for j, tails, heads in elimination.steps:
        path.update(((i, j), cnf.new()) for i in tails)
        path.update(((j, k), cnf.new()) for k in heads)
    return path


def _triangles(elimination: Elimination) -> Iterator[tuple[int, int, int]]:
    for j, tails, heads in elimination.steps:
        yield from ((i, j, k) for i in tails for k in heads if i != k)


def acyclic(cnf: Cnf, graph: Digraph, elimination: Elimination) -> None:
    """Paths make e' true, and a cycle shows as a pair e'(i,j), e'(j,i)."""
    path = _variables(cnf, elimination)
    cnf.extend((-e, path[i, j]) for i, j, e in graph.edges)  # acve:1
    cnf.extend((-p, -path[j, i]) for (i, j), p in path.items() if i < j and (j, i) in path)  # :2
    cnf.extend((-path[i, j], -path[j, k], path[i, k]) for i, j, k in _triangles(elimination))  # :3


def justified_paths(cnf: Cnf, graph: Digraph, elimination: Elimination) -> Paths:
    """Variables e' that each imply a path."""
    path = _variables(cnf, elimination)
    ways = defaultdict(list)
    for i, j, e in graph.edges:
        ways[i, j].append(e)
    for i, j, k in _triangles(elimination):
        ways[i, k].append(cnf.implies_both(path[i, j], path[j, k]))  # rve:2
    cnf.extend((-p, *ways[edge]) for edge, p in path.items())  # rve:1
    return path


def reachable(cnf: Cnf, path: Paths, source: int, target: int, when: int | None) -> None:
    """rve:3, for an order that ends with the source and the target."""
    if source != target:
        cnf.require(when, *([path[source, target]] if (source, target) in path else []))


def eventually_reachable(cnf: Cnf, path: Paths, elimination: Elimination, r: list[int]) -> None:
    """erve:1, for an order that ends with the target: each reached vertex reaches a later one."""
    for i, _, heads in elimination.steps[:-1]:
        cnf.add(-r[i], *(path[i, j] for j in heads))
