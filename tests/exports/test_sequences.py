"""The planning competitions' sequences of actions, written and read."""

from pathlib import Path

import direct
import oracle
import pytest

import vplan
from vplan import Plan

ROOMS = """(:requirements :strips) (:predicates (at ?r) (door ?a ?b))
(:action move :parameters (?a ?b) :precondition (and (at ?a) (door ?a ?b))
  :effect (and (not (at ?a)) (at ?b)))"""
TOUR = "(:objects a b c) (:init (at a) (door a b) (door b c)) (:goal (at c))"


@pytest.fixture
def rooms(pddl):
    return pddl(ROOMS, TOUR)


def test_unified_planning_accepts_our_sequence(rooms, cli):
    from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
    from unified_planning.io import PDDLReader

    vplan.export(rooms, vplan.solve(rooms).plan, "tour.plan")
    assert Path("tour.plan").read_text() == "(move a b)\n(move b c)\n; 2 actions\n"
    theirs = PDDLReader().parse_problem("d.pddl", "p.pddl")
    verdict = SequentialPlanValidator().validate(
        theirs, PDDLReader().parse_plan(theirs, "tour.plan")
    )
    assert verdict.status == ValidationResultStatus.VALID
    said = cli("validate", "d.pddl", "p.pddl", "tour.plan").stdout
    assert said.startswith("Valid: a sequence of 2 actions")


@pytest.mark.parametrize(
    "text",
    [
        "(move a b)\n(move b c)\n; cost = 2 (unit cost)\n",
        "; Time 0.01\n\n0.000: (MOVE A B) [1.000]\n1.001: ( move  b c ) [1]",
        "step    0: MOVE A B\n        1: MOVE B C\n",
        "\ufeff(move a b) (move b c) ; both\r\n",
    ],
)
def test_other_planners_ways_of_writing_it(rooms, text):
    Path("sas_plan").write_text(text, "utf-8")
    plan = Plan.load("sas_plan", rooms)
    assert [rule.action for rule in plan.rules] == ["(move a b)", "(move b c)", "stop"]
    assert vplan.validate(rooms, "sas_plan")


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("(move a b)", 1, "stops outside the goal"),
        ("", 1, "stops outside the goal"),
        ("(move a b)\n(move a c)", 1, "(move a c) is inapplicable"),
        ("(move a b)\n(move b c", 31, "x.plan:2:1: expected an action"),
        ("(move a b) ()", 31, "x.plan:1:12: expected an action"),
        ("1: (move b c)\n0: (move a b)", 31, "x.plan:2: the steps must be in the order"),
        ("(define (domain d))", 31, "expected an action"),
    ],
)
def test_wrong_sequences(rooms, cli, text, code, message):
    Path("x.plan").write_text(text)
    result = cli("validate", "d.pddl", "p.pddl", "x.plan")
    assert (result.exit_code, message in result.output) == (code, True)


def test_a_sequence_is_written_exactly_if_it_works_from_every_start():
    written = refused = 0
    for seed in range(150):
        explicit = oracle.random_problem(seed, 5)
        explicit.sight = dict.fromkeys(explicit.moves, "dark") if seed % 2 else explicit.sight
        if not (plan := direct.solve(explicit).plan):
            continue
        try:
            vplan.export(explicit, plan, "x.plan")
        except vplan.UnsupportedError as error:
            assert seed % 2 == 0 and "no sequence" in str(error), seed
            refused += 1
            continue
        states = set(explicit.initial)
        for line in Path("x.plan").read_text().splitlines()[:-1]:
            states = {t for s in states for t in explicit.moves[s][line[1:-1]]}
        assert states <= explicit.goals, seed
        written += 1
    assert min(written, refused) >= 10


def test_a_model_whose_executions_end_early_gets_the_longest():
    Path("m.pomdp").write_text(
        "states: 4\nactions: on\nobservations: 1\nstart: 0.2 0.4 0.4 0\nO: * uniform\n"
        "T: on\n0 1 0 0\n0 0 1 0\n0 0 0 1\n0 0 0 1\n"
    )
    problem = vplan.load("m.pomdp", goal_states=[3])
    vplan.export(problem, vplan.solve(problem).plan, "m.plan")
    assert Path("m.plan").read_text() == "(on)\n(on)\n(on)\n; 3 actions\n"
    assert vplan.validate(problem, "m.plan")


def test_it_says_why_a_plan_is_no_sequence(cli, pddl):
    cli("solve", "comb", 3, "--plan-file", "comb.json")
    result = cli("export", "comb", 3, "comb.json", "-o", "comb.plan")
    assert (result.exit_code, "depends on what it observes (step" in result.stderr) == (34, True)
    coin = pddl("(:predicates (up)) (:action toss :effect (oneof (up) (and)))", "(:goal (up))")
    with pytest.raises(vplan.UnsupportedError, match="may loop until it is lucky"):
        vplan.export(coin, vplan.solve(coin).plan, "coin.plan")
    assert not list(Path().glob("*.plan"))
