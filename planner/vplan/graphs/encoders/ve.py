"""Vertex elimination, tuned: equal gates are shared, and lost vertices propagate.

An edge (i,k) of E* stands for an OR of ways: the original edges, and e'(i,j) ∧ e'(j,k) for each
triangle. Edges with the same ways get the same literal, and one with a single original edge needs
no variable. Where many edges share literals, whole regions of the graph then share their clauses.
A way whose halves commit to contradictory choices is dropped, and so is an edge with no way left.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import reduce
from operator import and_

from vplan.graphs.elimination import Elimination
from vplan.sat.cnf import Cnf
from vplan.sat.constraints import Digraph

Way = tuple[int, int]
"""The AND of two literals, the smaller first. A single literal stands twice."""

Define = Callable[[frozenset[Way]], int]
Literals = dict[int, int]


def _sweep(
    cnf: Cnf, graph: Digraph, elimination: Elimination, define: Define
) -> Iterator[tuple[int, Literals, Literals]]:
    """Each vertex in order, with the literals of its possible edges from and to later vertices."""
    original = defaultdict(list)
    for i, k, e in graph.edges:
        original[i, k].append((e, e))
    to_earlier: list[Literals] = [{} for _ in range(graph.size)]
    from_earlier: list[Literals] = [{} for _ in range(graph.size)]
    gates: dict[frozenset[Way], int] = {}
    makes = defaultdict(int, {e: both[0] for e, both in cnf.commitments.items()})
    bars = defaultdict(int, {e: both[1] for e, both in cnf.commitments.items()})

    def literal(i: int, k: int) -> int | None:
        first, second = to_earlier[i], from_earlier[k]
        found = [
            (a, b) if a < b else (b, a)
            for j in first.keys() & second.keys()
            if not makes[a := first[j]] & bars[b := second[j]]
        ] + original.get((i, k), [])
        if not found:
            return None
        ways = frozenset(found)
        if len(ways) == 1 and found[0][0] == found[0][1]:
            return found[0][0]
        if ways not in gates:
            gate = gates[ways] = define(ways)
            makes[gate] = reduce(and_, [makes[a] | makes[b] for a, b in ways])
            bars[gate] = reduce(and_, [bars[a] | bars[b] for a, b in ways])
        return gates[ways]

    for j, tails, heads in elimination.steps:
        incoming = {i: path for i in tails if (path := literal(i, j))}
        outgoing = {k: path for k in heads if (path := literal(j, k))}
        for i, path in incoming.items():
            to_earlier[i][j] = path
        for k, path in outgoing.items():
            from_earlier[k][j] = path
        to_earlier[j] = from_earlier[j] = {}
        yield j, incoming, outgoing


def acyclic(cnf: Cnf, graph: Digraph, elimination: Elimination) -> None:
    """Every way implies its edge (acve:1, acve:3), and no edge goes both ways (acve:2)."""

    def implied_by(ways: frozenset[Way]) -> int:
        path = cnf.new()
        cnf.extend([(-a, path) if a == b else (-a, -b, path) for a, b in ways])
        return path

    clashes = {
        (-incoming[k], -path): None
        for _, incoming, outgoing in _sweep(cnf, graph, elimination, implied_by)
        for k, path in outgoing.items()
        if k in incoming
    }
    cnf.extend(clashes)


def reachable(cnf: Cnf, graph: Digraph, elimination: Elimination, r: list[int]) -> None:
    """Each vertex with r reaches the last one: r(i) → OR over later j of (e'(i,j) ∧ r(j)).

    The paper's erve:1 omits r(j), so unit propagation never learns that j is lost.
    """
    ands: dict[Way, int] = {}

    def both(way: Way) -> int:
        if way[0] == way[1]:
            return way[0]
        if way not in ands:
            ands[way] = cnf.implies_both(*way)  # rve:2
        return ands[way]

    def implying(ways: frozenset[Way]) -> int:
        inputs = [both(way) for way in ways]
        if len(inputs) == 1:
            return inputs[0]
        cnf.add(-(path := cnf.new()), *inputs)  # rve:1
        return path

    target = elimination.steps[-1].vertex
    for i, _, outgoing in _sweep(cnf, graph, elimination, implying):
        if i != target:
            ways = (p if j == target else cnf.implies_both(p, r[j]) for j, p in outgoing.items())
            cnf.add(-r[i], *ways)
