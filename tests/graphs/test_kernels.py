"""The flat clauses and the elimination, against plain lists, sets and networkx."""

import random
from itertools import product

import networkx as nx
import pytest
from pysat.solvers import Solver

from vplan.graphs.elimination import Elimination
from vplan.graphs.encoding import Encoding
from vplan.graphs.method import Method
from vplan.sat.cnf import Clauses, Cnf
from vplan.sat.columns import Pairs, column
from vplan.sat.constraints import Acyclic, Digraph, EventuallyReachable, holds

pytestmark = pytest.mark.kernels

LARGEST = 2**31 - 2


def random_graph(rng, size, literals=(1,)):
    ends = [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randrange(4 * size))]
    return Digraph(size, [(i, j, rng.choice(literals)) for i, j in ends])


def test_clauses_come_back_as_they_went_in(monkeypatch):
    monkeypatch.setattr("vplan.sat.cnf.BLOCK", 8)
    rng, literals = random.Random(0), [1, -1, 10, -99, 100, LARGEST, -LARGEST]
    given = [tuple(rng.choices(literals, k=rng.choice([0, 1, 2, 3, 11]))) for _ in range(60)]
    cnf = Cnf()
    cnf.extend(shared := Clauses(given))
    cnf.each(5, column(range(1, 20)))
    cnf.add(7)
    assert list(shared) == given
    given += [*((5, n) for n in range(1, 20)), (7,)]
    assert (list(cnf.clauses), len(cnf.clauses)) == (given, len(given))
    assert "".join(cnf.clauses.text()) == "".join(" ".join(map(str, (*c, "0\n"))) for c in given)
    rules = (" ".join(map(str, ["r", len(c), *(-literal for literal in c)])) + "\n" for c in given)
    assert "".join(cnf.clauses.text("r ", negated=True)) == "".join(rules)
    assert [clause for block in cnf.clauses.drain() for clause in block] == given


def test_pairs_are_numbered_as_they_first_occur():
    rng, values = random.Random(0), [*range(-9, 9), LARGEST, -LARGEST]
    left, right = (column(rng.choices(values, k=300)) for _ in range(2))
    numbers = {pair: n for n, pair in enumerate(dict.fromkeys(zip(left, right, strict=True)))}
    pairs = Pairs(left, right)
    assert list(zip(pairs.left, pairs.right, strict=True)) == list(numbers)
    assert list(pairs.find(right, left)) == [
        numbers.get(pair, -1) for pair in zip(right, left, strict=True)
    ]


def test_a_position_out_of_range_is_an_error():
    with pytest.raises(IndexError):
        column([1, 2]).at(column([2]))


def test_components():
    for seed in range(60):
        graph = random_graph(random.Random(seed), 1 + seed // 2)
        theirs = nx.empty_graph(graph.size, nx.DiGraph)
        theirs.add_edges_from(edge[:2] for edge in graph.edges())
        names = graph.components()
        ours = {frozenset(v for v in theirs if names[v] == name) for name in names}
        assert ours == set(map(frozenset, nx.strongly_connected_components(theirs))), seed


@pytest.mark.parametrize("order", ["min-degree", "min-fill"])
def test_elimination_follows_its_definition(order):
    def bridges(j):
        return {(i, k) for i, a in left if a == j for b, k in left if b == j and i != k}

    def cost(j):
        return len(bridges(j) - left) if order == "min-fill" else sum(j in edge for edge in left), j

    for seed in range(40):
        graph = random_graph(random.Random(seed), 1 + seed // 2)
        found = Elimination(graph, order, last=[0])
        left = {(i, j) for i, j, _ in graph.edges() if i != j}
        vertices, edges, triangles = set(range(1, graph.size)), set(left), []
        for j in found.order:
            assert j == min(vertices, key=cost, default=0), seed
            triangles += sorted((i, j, k) for i, k in bridges(j))
            left = {edge for edge in left | bridges(j) if j not in edge}
            vertices, edges = vertices - {j}, edges | left
        assert sorted(zip(found.edges.left, found.edges.right, strict=True)) == sorted(edges)
        assert [t for step in found.triangles() for t in zip(*step, strict=True)] == triangles
        assert found.triangle_count == len(triangles)
        assert found.opposite_pairs == sum((j, i) in edges for i, j in edges) // 2
        assert not Elimination(graph, order, [0], len(triangles) - 1).complete


@pytest.mark.parametrize("via", ["reachability", "acyclicity"])
def test_tuned_ve_drops_only_the_paths_that_contradict_themselves(via):
    """Three entries each pick one of two literals, whose choices lie in different words."""
    entries, verdicts, saved = [(1, 2), (3, 4), (5, 6)], set(), 0
    for seed in range(60):
        graph = random_graph(random.Random(seed), 2 + seed % 13, range(1, 7))
        acyclic = via == "acyclicity" and seed % 2
        constraint = Acyclic(graph) if acyclic else EventuallyReachable(graph, 0, 1)
        plain, cnf = Cnf(6), Cnf(6)
        for a, b in entries:
            cnf.commitments.note(a, 1 << 30 * a, 1 << 30 * b)
            cnf.commitments.note(b, 1 << 30 * b, 1 << 30 * a)
        for formula in plain, cnf:
            Encoding(constraint, Method("ve", via)).write(formula)
        saved += len(plain.clauses) - len(cnf.clauses)
        with Solver(name="minisat22", bootstrap_with=cnf.clauses) as solver:
            for picks in product(*entries):
                model = [v if v in picks else -v for v in range(1, 7)]
                verdicts.add(expected := holds(constraint, picks.__contains__))
                assert solver.solve(assumptions=model) == expected, seed
    assert verdicts == {True, False}
    assert saved > 0
