"""Proofs of ``vplan sat`` and ``vplan solve``, checked by dratify."""

import json
import os
import signal
from pathlib import Path

import oracle
import pytest
from dratify import check_proof, parse_dimacs

import vplan
from vplan import graphs
from vplan.graphs.files.output import write_proof
from vplan.limits import Limits
from vplan.sat.footprint import Footprint


def accepted(stem, damage=lambda text: text):
    formula = parse_dimacs(Path(f"{stem}.cnf").read_text())
    result = check_proof(formula, damage(Path(f"{stem}.drat").read_text()))
    return result.ok and result.reached_empty


@pytest.mark.parametrize("encoder", ["auto", "propagator", "tc"])
def test_an_unsatisfiable_file(cli, encoder):
    cli("generate", "hamiltonian", "3x5", "-o", "grid.cnf")
    result = cli("sat", "grid.cnf", "--proof", "a/b", "--encoder", encoder)
    assert (result.exit_code, "Wrote a/b/formula.cnf" in result.stderr) == (20, True)
    assert accepted("a/b/formula")
    plain = cli("sat", "grid.cnf", "-o", "-", "--encoder", "tc" if encoder == "tc" else "ve")
    assert plain.stdout == Path("a/b/formula.cnf").read_text()


def test_the_checker_refuses_a_damaged_proof(cli):
    cli("generate", "hamiltonian", "5x5", "-o", "grid.cnf")
    graphs.solve_file("grid.cnf", proof=".")
    assert accepted("formula")
    assert not accepted("formula", lambda text: "0\n")
    assert not accepted("formula", lambda text: text[text.index("\n", len(text) // 2) + 1 :])


@pytest.mark.parametrize("text", ["p cnf 1 1\n0", "p cnf 1 2\n1 0 -1 0", "1 0\nsolve -1"])
def test_a_file_that_is_refuted_as_it_loads(cli, text):
    result = cli("sat", "-", "--proof", "out", "--json", input=text)
    assert json.loads(result.stdout)["stats"]["proof"]["drat"] == "out/formula.drat"
    assert accepted("out/formula")


def test_a_satisfiable_file_has_no_proof(cli):
    result = cli("sat", "-", "--proof", "out", input="p cnf 1 1\n1 0")
    assert (result.exit_code, os.listdir("out")) == (10, [])
    assert "No proof was written: the formula is satisfiable." in result.stderr


@pytest.mark.parametrize("command", [["sat", "file"], ["solve", "comb", 3]])
def test_a_folder_that_cannot_be_made_is_refused_first(cli, command):
    Path("file").write_text("p cnf 0 0")
    result = cli(*command, "--proof", "file")
    assert (result.exit_code, result.stdout) == (31, "")


@pytest.mark.parametrize(
    ("given", "same"),
    [
        ("", "--encoder ve"),
        ("--encoder propagator --semantics strong", "--encoder ve --semantics strong"),
        ("--encoder tc --seed 3", "--encoder tc"),
        ("--encoder ve --as-published", "--encoder ve --as-published"),
    ],
)
def test_the_formula_is_the_one_that_encode_writes(cli, given, same):
    result = cli("solve", "emptymiddle", 5, "--proof", "out", *given.split())
    assert result.exit_code == 0
    assert "a proof that no plan has at most 1 memory state" in result.stderr
    assert sorted(os.listdir("out")) == ["memory-1.cnf", "memory-1.drat"]
    assert accepted("out/memory-1")
    cli("encode", "emptymiddle", 5, "--memory", 1, "-o", "f.cnf", *same.split())
    assert Path("f.cnf").read_bytes() == Path("out/memory-1.cnf").read_bytes()


def test_the_proof_is_for_the_most_memory_that_is_ruled_out():
    certified = []
    for seed in range(16):
        problem = oracle.random_problem(seed)
        result = vplan.solve(problem, max_memory=2, minimal=True, proof=f"{seed}", explain=False)
        refuted = result.memory - 1 if result.plan else 2
        assert result.stats["proof"]["memory"] == (refuted or None)
        assert accepted(f"{seed}/memory-{refuted}") if refuted else not os.listdir(f"{seed}")
        certified.append(refuted)
    assert {0, 2} <= set(certified)


def test_the_verdict_outlives_a_proof_that_does_not_fit(monkeypatch):
    monkeypatch.setattr("vplan.sat.footprint.CADICAL", Footprint(2**40, 0))
    result = vplan.solve("emptymiddle", 5, proof="out")
    assert (result.memory, result.minimal, os.listdir("out")) == (2, True, [])
    assert "No proof was written: " in result.stats["proof"]["note"]
    assert "but the RAM limit is" in result.stats["proof"]["note"]


def test_a_worker_that_dies_leaves_no_half_proof(monkeypatch):
    monkeypatch.setattr("vplan.sat.pysat.refutation", lambda *_: os._exit(3))
    result = vplan.solve("emptymiddle", 5, memory=1, proof="out")
    assert (result.status.exit_code, result.stats["proof"]["cnf"]) == (13, None)
    assert os.listdir("out") == []


def test_a_verdict_that_the_second_solver_denies_is_an_error(cli, monkeypatch):
    monkeypatch.setattr("vplan.sat.pysat.refutation", lambda *_: None)
    result = cli("sat", "-", "--proof", "out", input="p cnf 1 2\n1 0 -1 0")
    assert (result.exit_code, result.stdout, os.listdir("out")) == (32, "", [])


def test_a_proof_gets_only_the_time_that_is_left():
    def endless():
        while True:
            signal.pause()

    for spent in 599.9, 601:
        outcome = write_proof("out", "formula", "it is so", endless, Limits(600), spent)
        assert outcome["note"] == "No proof was written: the time limit of 600 s ran out."
        assert os.listdir("out") == []
