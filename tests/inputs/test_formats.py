"""A format is known by its content."""

import subprocess
import sys
from pathlib import Path

import pytest

import vplan

MDP = "# a comment\n\nstates: a b\nactions: go\nT: go\n0 1\n0 1\n"
DRN = "// a comment\n@type: MDP\n@nr_states\n1\n@model\nstate 0 init\naction a\n0 : 1\n"
PDDL = "; states: none\n(define (domain d) (:predicates (p)) (:action a :effect (p)))\n"
PDDL += "(define (problem p) (:domain d) (:init) (:goal (p)))"


@pytest.mark.parametrize("name", ["m", "m.txt", "m.pddl", "m.POMDP", "m.drn", "m.rddl"])
def test_the_content_wins_over_the_ending(name):
    for text, given, domain in (
        (MDP, {"goal_states": ["b"]}, "pomdp"),
        (DRN, {"property": 'P>=1 [F "init"]'}, "drn"),
        (PDDL, {}, "d"),
    ):
        Path(name).write_text(text)
        assert vplan.load(name, **given).domain == domain


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ('<?xml version="1.0"?>\n<pomdpx version="1.0"></pomdpx>', 34, "is in POMDPX"),
        ("// lifts\ndomain lifts {\n requirements = {};\n}", 34, "is in RDDL"),
        ("non-fluents nf_1 { domain = lifts; }", 34, "is in RDDL"),
        ('{"name": "m",\n "jani-version": 1}', 34, "is in JANI"),
        ("# two\nagents: 2\ndiscount: 1\nstates: 2", 34, "is in Dec-POMDP"),
        ("(variables (x true false))", 34, "is in SPUDD"),
        ("begin_version\n3\nend_version", 34, "is in Fast Downward's SAS"),
        ("mdp\n0 0 1 0.5\n", 34, "is in PRISM's explicit format"),
        ("c hello\np cnf 1 1\n1 0", 31, "'vplan sat' solves"),
        ('{"format": "vplan-plan/1"}', 31, "is a plan file"),
        ("Dear reader,", 31, "the format of this file is not known"),
        ("", 31, "the format of this file is not known"),
    ],
)
def test_other_formats_are_named(cli, text, code, message):
    Path("m.txt").write_text(text)
    result = cli("solve", "m.txt")
    assert (result.exit_code, message in result.stderr) == (code, True), result.stderr


def test_a_foreign_instance_is_named_too():
    Path("d.pddl").write_text(PDDL)
    Path("i.txt").write_text("instance one { domain = d; }")
    for domain in "d.pddl", "comb":
        with pytest.raises(vplan.UnsupportedError, match=r"i\.txt: this file is in RDDL"):
            vplan.load(domain, "i.txt")


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        (MDP, {"property": "x"}, "this file takes --goal-states"),
        (DRN, {"goal_states": [0]}, "this file takes --property"),
        (DRN, {"constants": "N=1"}, "only for models in the PRISM language"),
        (DRN, {"instance": 3}, "takes no instance"),
        (MDP, {"problem_name": "p"}, "only for PDDL"),
        (PDDL, {"goal_states": [0]}, "only for .pomdp files"),
    ],
)
def test_options_that_do_not_fit_the_format(text, given, message):
    Path("m").write_text(text)
    with pytest.raises(vplan.OptionError, match=message):
        vplan.load("m", **given)


@pytest.mark.parametrize(
    ("text", "given", "reader"), [(PDDL, "", "pddl"), (MDP, "goal_states=[1]", "markov")]
)
def test_only_the_reader_in_use_is_imported(text, given, reader):
    Path("m").write_text(text)
    script = f"import sys, vplan; vplan.load('m', {given}); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    readers = {f"vplan.inputs.{name}" for name in ("pddl", "markov", "registry", "unified")}
    assert readers.intersection(modules) == {f"vplan.inputs.{reader}"}
