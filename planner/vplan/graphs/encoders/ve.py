"""Vertex elimination, tuned: equal gates are shared, and lost vertices propagate.

An edge (i,k) of E* stands for an OR of ways: the original edges, and e'(i,j) ∧ e'(j,k) for each
triangle. Edges with the same ways get the same literal, and one with a single original edge needs
no variable. Where many edges share literals, whole regions of the graph then share their clauses.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

from vplan.graphs.cnf import Cnf
from vplan.graphs.constraints import Digraph
from vplan.graphs.elimination import Elimination

Way = tuple[int, int]
"""The AND of two literals, the smaller first. A single literal stands twice."""

Define = Callable[[frozenset[Way]], int]
Literals = dict[int, int]


def _sweep(
    graph: Digraph, elimination: Elimination, define: Define
) -> Iterator[tuple[int, Literals, Literals]]:
    """Each vertex in order, with the literals of its edges from and to later vertices."""
    original = defaultdict(list)
    for i, k, e in graph.edges:
        original[i, k].append((e, e))
    to_earlier: list[Literals] = [{} for _ in range(graph.size)]
    from_earlier: list[Literals] = [{} for _ in range(graph.size)]
    gates: dict[frozenset[Way], int] = {}

    def literal(i: int, k: int) -> int:
        first, second = to_earlier[i], from_earlier[k]
        pairs = [(first[j], second[j]) for j in first.keys() & second.keys()]
        found = [(a, b) if a < b else (b, a) for a, b in pairs] + original.get((i, k), [])
        ways = frozenset(found)
        if len(ways) == 1 and found[0][0] == found[0][1]:
            return found[0][0]
        if ways not in gates:
            gates[ways] = define(ways)
        return gates[ways]

    for j, tails, heads in elimination.steps:
        incoming = {i: literal(i, j) for i in tails}
        outgoing = {k: literal(j, k) for k in heads}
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
        for _, incoming, outgoing in _sweep(graph, elimination, implied_by)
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
    for i, _, outgoing in _sweep(graph, elimination, implying):
        if i != target:
            ways = (p if j == target else cnf.implies_both(p, r[j]) for j, p in outgoing.items())
            cnf.add(-r[i], *ways)
