"""``vplan sat``, ``encode`` and ``decode``."""

import bz2
import gzip
import json
import lzma
import os
import random
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import networkx as nx
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from vplan import graphs

SAMPLES = Path(__file__).parents[1] / "samples"
TRIANGLE = "p cnf 3 1\nc graph 3\nc node 0 1\nc arc 1 0 1\nc arc 2 1 2\nc arc 3 2 0\nc endgraph\n"


def model_of(output):
    return [
        int(w) for line in output.splitlines() if line.startswith("v ") for w in line.split()[1:]
    ]


def random_file(seed, gnf):
    """A file's text, and all its models."""
    rng = random.Random(seed)
    edges = [(rng.randrange(4), rng.randrange(4), variable) for variable in range(1, 6)]
    s, t, u = (rng.randrange(4) for _ in range(3))
    clauses = [
        [rng.choice([v, -v]) for v in rng.sample(range(1, 9), rng.randint(1, 2))] for _ in range(5)
    ]
    lines = ["c graph theory is fun", "p cnf 8 5"]
    acyclic, plain = rng.random() < 0.5, rng.random() < 0.3
    if gnf:
        lines += ["digraph int 4 7 3", *(f"edge 3 {a} {b} {v} 2" for a, b, v in edges)]
        lines += [f"reach 3 {s} {t} 6", f"reach 3 {s} {u} 7", "acyclic 3 8"]
    else:
        lines += ["c graph 4", *(f"c arc {v} {a} {b}" for a, b, v in edges), "c endgraph"]
        lines += [f"c greachable {s} 2 {t} 6 {u} -7", f"c gnonreach 1 {t} {u} 8", "c a comment"]
        lines += ["c acyc"] * acyclic + [f"c reachable {u} 1 {s}"] * plain

    def holds(model):
        graph = nx.DiGraph((a, b) for a, b, v in edges if v in model)
        graph.add_nodes_from(range(4))
        facts = [
            nx.has_path(graph, s, t),
            nx.has_path(graph, s, u),
            nx.is_directed_acyclic_graph(graph),
        ]
        if gnf:
            return facts == [v in model for v in (6, 7, 8)]
        demands = [6 in model, -7 in model, acyclic, plain, 8 in model]
        facts += [nx.has_path(graph, u, s), not nx.has_path(graph, t, u)]
        return all(fact for fact, demanded in zip(facts, demands, strict=True) if demanded)

    models = {
        m
        for m in product(*((v, -v) for v in range(1, 9)))
        if all(set(c) & set(m) for c in clauses) and holds(m)
    }
    return "\n".join(lines + [" ".join(map(str, [*clause, 0])) for clause in clauses]), models


@pytest.mark.parametrize("gnf", [False, True], ids=["graphsat", "gnf"])
@pytest.mark.parametrize("options", ["auto", "ve", "ve --as-published", "tc", "tr", "propagator"])
@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 30), marks=pytest.mark.long)])
def test_both_formats_mean_what_they_should(cli, gnf, options, seeds):
    options = ["--encoder", *options.split()]
    for seed in seeds:
        text, models = random_file(seed, gnf)
        Path("f.cnf").write_text(text)
        result = cli("sat", "f.cnf", *options)
        assert result.exit_code == (10 if models else 20), seed
        assert not models or tuple(model_of(result.stdout)[:-1]) in models
        if "propagator" not in options:
            assert cli("sat", "f.cnf", "-o", "plain.cnf", *options).exit_code == 0
            with Solver(bootstrap_with=CNF("plain.cnf")) as solver:
                candidates = product(*((v, -v) for v in range(1, 9)))
                assert {m for m in candidates if solver.solve(assumptions=m)} == models, seed


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress, bz2.compress])
def test_plain_and_compressed_dimacs(cli, pack):
    Path("f").write_bytes(pack(b"c hello\r\np cnf 3 3\r\n1\r\n 2 0 -1 0\n-3 0\n%\n0\n"))
    result = cli("sat", "f")
    assert (result.exit_code, model_of(result.stdout)) == (10, [-1, 2, -3, 0])
    assert "s SATISFIABLE" in result.stdout
    Path("f").write_bytes(Path("f").read_bytes()[:22])
    assert cli("sat", "f").exit_code == 31


@pytest.mark.parametrize(("text", "code"), [("p cnf 0 0", 10), ("p cnf 1 1\n0", 20)])
def test_empty_formulas_and_clauses(cli, text, code):
    assert cli("sat", "-", input=text).exit_code == code
    text += "\nc graph 1\nc endgraph\nc acyc"
    assert cli("sat", "-", "--encoder", "propagator", input=text).exit_code == code


EXPORT = (
    "1 0\ndigraph 0 0 1 -1 g\nnode 1 0 a\nnode 1 1\nedge 1 0 1 2 1\nreach 1 0 1 3\nsymbol 3 r\n"
)
TWO_ARCS = "p cnf 2 2\nc graph 2\nc arc 1 {0} {1}\nc arc 2 {1} {0}\nc endgraph\n1 0 2 0\n"


@pytest.mark.parametrize(
    ("text", "model", "warning"),
    [
        (EXPORT + "3 0\nsolve", [1, 2, 3], None),
        (EXPORT + "solve -3", [1, -2, -3], None),
        (EXPORT + "solve 2 -3 0", None, None),
        (EXPORT + "solve -3\nsolve 3", [1, 2, 3], "several questions"),
        (EXPORT + "solve -3\n3 0", [1, 2, 3], "several questions"),
        (EXPORT + "3 0", [1, 2, 3], "may be cut short"),
        ("p cnf 9 9\n" + EXPORT + "solve -1", None, "declares 9 clauses"),
        ("p cnf 1 2\n" + EXPORT + "3 0", [1, 2, 3], "f:1: 'p cnf' declares 1 variables"),
        ("p cnf 3 1\n" + EXPORT + "3 0", [1, 2, 3], "f:1: 'p cnf' declares 1 clauses"),
        ("p cnf 2 1\ndigraph 1 0 0\nedge 0 0 1 1\nreach 0 0 1 2\n2 0", [1, 2], "the vertex 1"),
        ("p cnf 2 2\n1 2 0\n-1", [-1, 2], "f:3: the last clause does not end"),
        ("p cnf 1 1\n1 0\n-1 0", None, "declares 1 clauses, but the file has 2"),
        (TWO_ARCS.format(0, 1), [1, 2], "f:2: this graph has no constraint line"),
        (TWO_ARCS.format(1, 2) + "c acyc", None, None),
        (TWO_ARCS.format(1, 2) + "c reachable 1 1 2", [1, 2], None),
        (TWO_ARCS.format(0, 1) + "c reachable 0 1 2", None, None),
        ("c node 1 2\np cnf 1 1\nc arc 1 2\nc graph 7\nc seed 4\nc1 2\ncut_off 3\n1 0", [1], None),
        ("p cnf 1 1\n1 0\nc acyc", [1], "f:3: 'c acyc' is a comment"),
    ],
)
def test_files_as_other_tools_write_them(text, model, warning):
    Path("f").write_text(text)
    verdict = graphs.solve_file("f")
    assert verdict.model == model
    assert warning in " ".join(verdict.warnings) if warning else verdict.warnings == ()


def test_warnings_are_shown(cli):
    Path("f").write_text(TWO_ARCS.format(0, 1))
    for extra in [], ["-o", "plain.cnf"]:
        assert "warning: f:2: this graph" in cli("sat", "f", *extra).stderr
    assert "this graph" in json.loads(cli("sat", "f", "--json").stdout)["warnings"][0]


def test_an_output_never_replaces_an_input(cli):
    cli("generate", "emptycorner", 2, "-o", "p.pddl", "--domain-file", "d.pddl")
    cli("encode", "d.pddl", "p.pddl", "--memory", 1, "-o", "formula.cnf")
    Path("answer").write_text(cli("sat", "formula.cnf").stdout)
    Path("link").symlink_to("formula.cnf")
    before = {path: path.read_text() for path in Path().iterdir()}
    decode = ["decode", "d.pddl", "p.pddl", "formula.cnf", "answer", "--plan-file"]
    for command in (
        ["encode", "d.pddl", "p.pddl", "--memory", 1, "-o", "./p.pddl"],
        ["sat", "formula.cnf", "-o", "link"],
        ["sat", "formula.cnf", "--proof", "."],
        *([*decode, name] for name in ("d.pddl", "link", "answer")),
    ):
        result = cli(*command)
        assert (result.exit_code, "that would replace" in result.stderr) == (31, True), command
    assert before == {path: path.read_text() for path in Path().iterdir()}


def test_a_dash_is_standard_output(cli):
    cli("encode", "emptycorner", "2-1", "-o", "f.cnf")
    result = cli("encode", "emptycorner", "2-1", "-o", "-")
    assert (result.stdout, result.stderr) == (Path("f.cnf").read_text(), "")
    assert result.stdout.endswith(cli("sat", "f.cnf", "-o", "-").stdout)
    assert os.listdir() == ["f.cnf"]


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("1 2 0", 31, "f:1: this comes before"),
        ("p cnf 2 2\n1 2 0", 31, "f:2: 'p cnf' declares 2 clauses, but the file has 1"),
        ("p cnf 2 2\n1 2", 31, "f:2: the last clause does not end"),
        ("p cnf 2 1\n1 3 0", 31, "f:2: 3 is no literal"),
        ("p cnf 2 1\n1 x 0", 31, "f:2: expected a literal"),
        ("p wcnf 2 1", 34, "'p wcnf'"),
        (TRIANGLE.replace("c endgraph", "1 0"), 31, "no line 'c endgraph'"),
        (TRIANGLE.replace("node 0 1", "node 0 2"), 31, "f:3: node 0 declares 2 arcs"),
        (TRIANGLE.replace("3 2 0", "3 2 4"), 31, "f:6: 4 is no vertex"),
        (TRIANGLE.replace("3 2 0", "3 2"), 31, "f:6: expected 'c arc LIT FROM TO'"),
        (TRIANGLE + "c reachable 0 2 1", 31, "f:8: expected 'c reachable"),
        (TRIANGLE + "c nonreach 1 0 2", 34, "f:8: vplan does not support 'c nonreach'"),
        (TRIANGLE + "c acyclic", 34, "'c acyclic'"),
        (TRIANGLE + "c arc 1 0 1", 31, "f:8: 'c arc' needs"),
        (TRIANGLE.replace("p cnf 3 1\n", "") + "p cnf 3 0", 31, "f:1: the graph must follow"),
        (TRIANGLE.replace("arc 3", "arc 4") + "1 0", 31, "f:6: 4 is no literal"),
        ("p cnf 2 1\n1_0 0", 31, "f:2: expected a literal"),
        ("p cnf 2 1\n99999999999 0", 12, "more than the limit"),
        ("some notes", 31, "f:1: expected a comment"),
        ("p cnf 2 3\n1 0\ndigraph 2 1 0\n2 0", 31, "has 2; is it cut short?"),
        ("1 0\ndigraph 2 1 0\n2 3", 31, "f:3: the last clause does not end"),
        ("1 0\ndigraph 2 1 0\nedge 0 0 1", 31, "f:3: expected 'edge ID"),
        ("p cnf 1 1\n1 0\n5 0\nbv 0 4 1 2 3 4", 34, "f:4: vplan does not support 'bv'"),
        ("bv const 0 4 3", 34, "f:1: vplan does not support 'bv'"),
        ("p cnf 1 0\nedge 0 0 1 1", 31, "f:2: the graph 0 is not declared"),
        ("p cnf 1 0\ndigraph 2 0 0\nedge 0 0 -1 1", 31, "f:3: -1 is no vertex"),
        (
            "p cnf 1 0\ndigraph 2 0 0\ndistance_leq 0 0 1 1 3",
            34,
            "f:3: vplan does not support 'distance_leq'",
        ),
        (
            "p cnf 1 0\ndigraph 2 0 0\nconnected_component_count_lt 0 1 2",
            34,
            "'connected_component",
        ),
    ],
)
def test_broken_files(cli, text, code, message):
    Path("f").write_text(text)
    result = cli("sat", "f")
    assert (result.exit_code, result.stdout, message in result.stderr) == (code, "", True)


def test_a_wrong_model_is_never_printed(cli, monkeypatch):
    monkeypatch.setattr("vplan.graphs.encoders.ve.acyclic", lambda *arguments: None)
    Path("f").write_text(TRIANGLE.replace("3 1\n", "3 3\n", 1) + "c acyc\n1 0 2 0 3 0")
    result = cli("sat", "f", "--encoder", "ve")
    assert (result.exit_code, result.stdout) == (32, "")


def clasp(path):
    command = [sys.executable, "-m", "clingo", "--mode=clasp", "--parse-ext", path]
    return subprocess.run(command, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("size", "verdict"), [("4x5", "s SATISFIABLE"), ("5x5", "s UNSATISFIABLE")]
)
def test_clasp_reads_our_grids(cli, size, verdict):
    cli("generate", "hamiltonian", size, "-o", "grid.cnf")
    assert verdict in clasp("grid.cnf")
    assert verdict in cli("sat", "grid.cnf").stdout


@pytest.mark.parametrize(("memory", "code"), [(1, 13), (2, 0)])
@pytest.mark.parametrize(
    "options", ["", "--encoder tc", "--format graphsat", "--format graphsat --semantics strong"]
)
def test_encode_then_clasp_then_decode(cli, options, memory, code):
    assert (
        cli(
            "encode", "emptymiddle", 5, "--memory", memory, "-o", "f.cnf", *options.split()
        ).exit_code
        == 0
    )
    result = cli(
        "decode", "emptymiddle", 5, "f.cnf", "-", "--plan-file", "plan.json", input=clasp("f.cnf")
    )
    assert result.exit_code == code
    assert code or cli("validate", "emptymiddle", 5, "plan.json").exit_code == 0


@pytest.mark.parametrize("size", ["comb 3", "comb 4", "comb 5", "emptymiddle 3", "emptymiddle 5"])
def test_clasp_survives_the_formula_for_strong_plans(cli, size):
    options = "--memory 3 --semantics strong --format graphsat -o f.cnf"
    assert cli("encode", *size.split(), *options.split()).exit_code == 0
    assert cli("decode", *size.split(), "f.cnf", "-", input=clasp("f.cnf")).exit_code == 0


@pytest.mark.parametrize(("label", "code"), [("5-1", 13), ("5-2", 0)])
def test_reachability_in_graphsat_form_round_trips(cli, label, code):
    cli(
        "encode",
        "emptymiddle",
        label,
        "--encoder",
        "propagator",
        "--constraint",
        "reachability",
        "-o",
        "f.cnf",
    )
    assert "c greachable" in Path("f.cnf").read_text()
    assert (
        cli("decode", "emptymiddle", 5, "f.cnf", "-", input=cli("sat", "f.cnf").stdout).exit_code
        == code
    )


def test_a_formula_of_format_1_still_decodes(cli):
    shutil.copy(SAMPLES / "formula-1.cnf", "f.cnf")
    model = graphs.solve_file("f.cnf").model
    answers = {f"SAT\n{' '.join(map(str, model))} 0": 0, "s UNKNOWN": 12, "v 1 0": 31, "hello": 31}
    for answer, code in answers.items():
        assert cli("decode", "emptycorner", 2, "f.cnf", "-", input=answer).exit_code == code
    assert "another problem" in cli("decode", "emptycorner", 3, "f.cnf", "-", input="v 1").stderr


def test_a_limit_leaves_the_old_file(cli):
    Path("f.cnf").write_text("old")
    result = cli(
        "encode", "roomchain", "12-3", "--encoder", "tc", "-o", "f.cnf", "--time-limit", "0.2"
    )
    assert result.exit_code == 23
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("f.cnf", "old")]
