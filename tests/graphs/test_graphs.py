"""The graph constraints against networkx, for every assignment to the edges."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import networkx as nx
import pytest
from pysat.formula import CNF, IDPool
from pysat.solvers import Solver

import vplan
from vplan import graphs
from vplan.graphs import hamiltonian
from vplan.sat.footprint import Footprint

VARIABLES = 5
KINDS = ("acyclic", "reachable", "unreachable", "eventually_reachable")
METHODS = [
    {"encoder": encoder, "via": via, "as_published": published}
    for encoder, via in [
        ("ve", None),
        ("ve", "acyclicity"),
        ("tc", None),
        ("tr", None),
        ("explicit", None),
    ]
    for published in (False, True)
] + [{"encoder": "ve", "order": "min-fill"}]


def random_case(seed, kind):
    """A constraint, and the test of an assignment that it should equal."""
    rng = random.Random(seed)
    vertices = ["s", 1, (2, "x"), frozenset([3]), 4.5, "v", "w"][: rng.randint(1, 7)]
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(vertices)

    def literal():
        return rng.choice([1, 1, -1]) * rng.randint(1, VARIABLES)

    for _ in range(rng.randint(0, 14)):
        graph.add_edge(rng.choice(vertices), rng.choice(vertices), lit=literal())
    s, t = rng.choice(vertices), rng.choice(vertices)
    when = literal() if rng.random() < 0.3 else None

    def holds(model):
        true = nx.DiGraph((u, v) for u, v, lit in graph.edges(data="lit") if lit in model)
        true.add_nodes_from(vertices)
        return (when is not None and when not in model) or {
            "acyclic": nx.is_directed_acyclic_graph(true),
            "reachable": nx.has_path(true, s, t),
            "unreachable": not nx.has_path(true, s, t),
            "eventually_reachable": all(
                nx.has_path(true, v, t) for v in nx.descendants(true, s) | {s}
            ),
        }[kind]

    return getattr(graphs, kind)(graph, *([] if kind == "acyclic" else [s, t]), when=when), holds


def assignments():
    return product(*((v, -v) for v in range(1, VARIABLES + 1)))


@pytest.mark.parametrize("method", METHODS, ids=lambda method: "-".join(map(str, method.values())))
@pytest.mark.parametrize("kind", KINDS)
def test_sound_and_complete(kind, method):
    if kind == "acyclic" and method["encoder"] == "explicit":
        with pytest.raises(vplan.OptionError):
            graphs.add(CNF(), random_case(0, kind)[0], **method)
        return
    for seed in range(80):
        constraint, holds = random_case(seed, kind)
        cnf = CNF(from_clauses=[[VARIABLES, -VARIABLES]])
        graphs.add(cnf, constraint, **method)
        assert len(cnf.clauses) - 1 <= max(2, graphs.estimate(constraint, **method).clauses), seed
        with Solver(name="minisat22", bootstrap_with=cnf) as solver:
            for model in assignments():
                assert solver.solve(assumptions=model) == holds(model), (seed, model)


@pytest.mark.parametrize(
    "method",
    [
        {"encoder": "propagator"},
        {"encoder": "propagator", "via": "acyclicity"},
        {},
        {"solver": "kissat"},
    ],
    ids=["propagator", "propagator-acyclicity", "auto", "kissat"],
)
@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 200), marks=pytest.mark.long)])
def test_solving_several_constraints_at_once(method, seeds):
    satisfiable = 0
    for seed in seeds:
        rng = random.Random(seed)
        cases = [random_case(seed * 3 + n, rng.choice(KINDS)) for n in range(rng.randint(1, 3))]
        units = rng.sample(rng.choice(list(assignments())), rng.choice([0, 2, VARIABLES]))
        clauses = [[VARIABLES, -VARIABLES], *([unit] for unit in units)]
        models = [
            m for m in assignments() if set(units) <= set(m) and all(holds(m) for _, holds in cases)
        ]
        found = graphs.solve(clauses, *(constraint for constraint, _ in cases), **method)
        assert tuple(found) in models if models else found is None, seed
        satisfiable += bool(models)
    assert 0.2 < satisfiable / len(seeds) < 0.8


def eight_cycle():
    return nx.DiGraph((n, n % 8 + 1, {"lit": n}) for n in range(1, 9))


@pytest.mark.kernels
def test_the_papers_eight_cycle():
    options = {"order": [2, 4, 6, 8, 1, 5, 3, 7], "as_published": True}
    cnf = CNF()
    graphs.add(cnf, graphs.acyclic(eight_cycle()), **options)
    assert (cnf.nv - 8, len(cnf.clauses)) == (8 + 6, 15)
    assert graphs.estimate(graphs.acyclic(eight_cycle()), **options) == graphs.Size(15, width=1)
    cnf = CNF()
    graphs.add(cnf, graphs.reachable(eight_cycle(), 3, 7), **options)
    assert (
        len(cnf.clauses)
        == graphs.estimate(graphs.reachable(eight_cycle(), 3, 7), **options).clauses
        == 27
    )


def test_the_callers_pool():
    pool, cnf = IDPool(occupied=[[12, 20]]), CNF()
    graph = nx.DiGraph((u, v, {"lit": pool.id((u, v))}) for u, v in eight_cycle().edges)
    unused = pool.id("in no clause yet")
    graphs.add(cnf, graphs.acyclic(graph), pool=pool)
    used = {abs(literal) for clause in cnf.clauses for literal in clause}
    assert used.isdisjoint({unused, *range(12, 21), pool.id("later")})
    assert cnf.nv == max(used) > 20


def test_too_large_an_encoding_is_refused_with_advice():
    cnf, rest = hamiltonian.formula(hamiltonian.grid(5, 200))
    before = len(cnf.clauses)
    with pytest.raises(vplan.OutOfRamError, match=r"by tc needs about 3,5.*the encoder 've' fits"):
        graphs.add(cnf, graphs.acyclic(rest), encoder="tc", ram_limit="100M")
    assert len(cnf.clauses) == before
    dense = nx.DiGraph((u, v, {"lit": 1}) for u in range(150) for v in range(150))
    with pytest.raises(vplan.OutOfRamError, match="the encoder 'propagator' fits"):
        graphs.add(cnf, graphs.acyclic(dense), ram_limit="50M")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: graphs.acyclic(nx.DiGraph([(1, 2)])), "'lit' of the edge 1 -> 2"),
        (lambda: graphs.acyclic(nx.Graph()), "must be directed"),
        (lambda: graphs.reachable(eight_cycle(), 1, 9), "9 is not a vertex"),
        (lambda: graphs.acyclic(eight_cycle(), when=0), "the condition must be a literal"),
        (lambda: graphs.estimate(graphs.acyclic(eight_cycle()), order=[1]), "each vertex"),
        (lambda: graphs.add(CNF(), encoder="propagator"), r"solve\(\)"),
        (lambda: graphs.solve([[1, 0]]), "non-zero"),
        (lambda: graphs.solve([[-(2**31)]]), "more than the limit"),
        (
            lambda: graphs.add(CNF(from_clauses=[[2**31 - 3]]), graphs.acyclic(eight_cycle())),
            "limit",
        ),
        (lambda: graphs.solve([[1]], solver="kisat"), "did you mean 'kissat'"),
    ],
)
def test_misuse(make, message):
    with pytest.raises(vplan.VplanError, match=message):
        make()


@pytest.mark.parametrize("encoder", ["ve", "tc", "tr", "propagator"])
@pytest.mark.parametrize(("rows", "columns"), [(2, 2), (3, 3), (4, 5), (5, 5), (6, 6)])
def test_a_grid_has_a_cycle_exactly_if_a_side_is_even(rows, columns, encoder):
    graph = hamiltonian.grid(rows, columns)
    cycle = hamiltonian.find_cycle(graph, encoder=encoder)
    assert (cycle is not None) == (rows * columns % 2 == 0)
    assert cycle is None or (
        sorted(cycle) == sorted(graph) and nx.is_path(graph, cycle + cycle[:1])
    )


@pytest.mark.parametrize(
    ("size", "edges"), [("11", 438), ("14x14", 726), ("5x20", 348), ("5x100", 1788)]
)
def test_the_grids_have_the_papers_edges(size, edges):
    assert hamiltonian.formula(hamiltonian.named_grid(size))[1].number_of_edges() == edges


def test_two_small_cycles_are_no_tour():
    graph = hamiltonian.grid(2, 2)
    model = [data["lit"] for u, v, data in graph.edges(data=True) if u[0] == v[0]]
    with pytest.raises(vplan.VplanError, match="no Hamiltonian cycle"):
        hamiltonian.decode(graph, model)


def test_tuned_ve_is_refused_by_the_clauses_that_it_really_makes(monkeypatch):
    monkeypatch.setattr("vplan.sat.footprint.CADICAL", Footprint(2**30 // 30_000, 0))
    options = {"encoder": "ve", "constraint": "acyclicity", "ram_limit": "1G"}
    assert vplan.solve("emptycorner", "25-1", **options).plan
    for label, extra in ("25-1", {"as_published": True, "solver": "cadical"}), ("12-2", {}):
        result = vplan.solve("emptymiddle", label, **options, **extra)
        assert result.status.exit_code == 22
        assert "clauses" in result.reason and "the encoder 'propagator' fits" in result.reason


def test_grids_can_be_written_by_several_threads(monkeypatch):
    """As by the jobs of a benchmark. python-sat's global pool of variables is not safe for that."""
    monkeypatch.delattr(IDPool, "occupy")
    with ThreadPoolExecutor(4) as pool:
        texts = set(pool.map(hamiltonian.graphsat_text, [hamiltonian.grid(4, 5)] * 8))
    assert len(texts) == 1 and "p cnf 62 " in texts.pop()
