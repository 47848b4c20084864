"""Vertex elimination, tuned: equal gates are shared, and lost vertices propagate.

An edge (i,k) of E* stands for an OR of ways: the original edges, and e'(i,j) ∧ e'(j,k) for each
triangle. Edges with the same ways get the same gate, and one with a single original edge needs
none. Where many edges share literals, whole regions of the graph then share their clauses.
A way whose halves commit to contradictory choices is dropped, and so is an edge with no way left.
"""

from typing import NamedTuple

from vplan.graphs.elimination import Elimination
from vplan.kernels import check_fits, ways
from vplan.sat.cnf import Cnf
from vplan.sat.columns import Column, Pairs, column, filled, runs, span, where
from vplan.sat.constraints import Digraph


class TooManyWays(Exception):
    """The gates have more ways than the caller allowed. How many shows only as they are built."""


class Circuit(NamedTuple):
    """Signals, numbered from 0: first the original edges' literals, and then the gates."""

    inputs: Column
    """The literals."""
    counts: Column
    """Each signal's number of ways. The ways are listed gate by gate."""
    left: Column
    right: Column
    """Each way's two signals. A single one stands twice."""
    paths: Column
    """The signal of each edge of E*, or -1 if it can never be true."""


def _circuit(cnf: Cnf, graph: Digraph, elimination: Elimination, max_ways: float) -> Circuit:
    """The graph's edges that are not in E* are ignored."""
    edges = elimination.edges
    numbers = edges.find(*graph.columns[:2])
    kept = where(numbers, ">=", 0)
    e = graph.columns[2].at(kept)
    inputs = Pairs(e, e)
    check_fits(len(inputs) + len(edges), "gates")
    given = runs(filled(1, len(edges)), numbers.at(kept), inputs.numbers.plus(1))
    widest = graph.size + len(inputs)
    kernel = ways.Circuit(len(inputs), cnf.commitments.packed(inputs.left), len(edges), widest)
    paths = filled(0, len(edges))
    steps = elimination.order, elimination.degrees, edges.left, edges.right
    if not kernel.build(*steps, given, max_ways, paths):
        raise TooManyWays
    signals, count = kernel.size()
    circuit = Circuit(inputs.left, filled(0, signals), filled(0, count), filled(0, count), paths)
    kernel.read(circuit.counts, circuit.left, circuit.right)
    return circuit


def acyclic(cnf: Cnf, graph: Digraph, elimination: Elimination, max_ways: float) -> None:
    """Every way implies its edge (acve:1, acve:3), and no edge goes both ways (acve:2)."""
    inputs, counts, left, right, paths = _circuit(cnf, graph, elimination, max_ways)
    literal = column(inputs + cnf.block(len(counts) - len(inputs)))
    gate, negated = literal.repeat(counts), -literal
    one, two = where(left, "==", right), where(left, "!=", right)
    cnf.each(negated.at(left.at(one)), gate.at(one))
    cnf.each(negated.at(left.at(two)), negated.at(right.at(two)), gate.at(two))

    edges, possible = elimination.edges, where(paths, ">=", 0)
    back = edges.find(edges.right.at(possible), edges.left.at(possible))
    once = where(possible, "<", back)
    there, back = paths.at(possible.at(once)), paths.at(back.at(once))
    both = where(back, ">=", 0)
    clashes = Pairs(there.at(both), back.at(both))
    cnf.each(negated.at(clashes.left), negated.at(clashes.right))


def reachable(cnf: Cnf, elimination: Elimination, r: Column, max_ways: float) -> None:
    """Each vertex with r reaches the last one: r(i) → OR over later j of (e'(i,j) ∧ r(j)).

    The paper's erve:1 omits r(j), so unit propagation never learns that j is lost.
    """
    circuit = _circuit(cnf, elimination.graph, elimination, max_ways)
    literal, target = _justified(cnf, circuit), elimination.order[-1]
    forward = elimination.forward_edges()
    forward = forward.at(where(circuit.paths.at(forward), ">=", 0))
    i, j = elimination.edges.left.at(forward), elimination.edges.right.at(forward)
    step, onward = literal.at(circuit.paths.at(forward)), where(j, "!=", target)
    step.put(onward, cnf.implying_both(step.at(onward), r.at(j.at(onward))))
    cnf.each_implies_any(r, i, step, but=target)


def _justified(cnf: Cnf, circuit: Circuit) -> Column:
    """For each signal, a literal that implies one of its ways. Equal ANDs share a variable."""
    inputs, counts, left, right, _ = circuit
    gate = span(0, len(counts)).repeat(counts)
    two = where(left, "!=", right)
    ands = Pairs(left.at(two), right.at(two))
    t = cnf.block(len(ands))
    # A gate with one way is that way's AND. Only the others get a variable.
    literal = column(inputs + filled(0, len(counts) - len(inputs)))
    literal.put(gate.at(two), t.at(ands.numbers))
    wide = where(counts, ">", 1)
    literal.put(wide, cnf.block(len(wide)))
    cnf.each(-t, literal.at(ands.left))  # rve:2
    cnf.each(-t, literal.at(ands.right))
    way = literal.at(left)
    way.put(two, t.at(ands.numbers))
    groups = span(0, len(wide)).repeat(counts.at(wide))
    cnf.each_implies_any(literal.at(wide), groups, way.at(where(counts.at(gate), ">", 1)))  # rve:1
    return literal
