"""Plans as files and as objects, and the validator."""

import json
import pickle
import random
from dataclasses import replace
from pathlib import Path

import oracle
import pytest

import vplan
from vplan import Plan, Rule
from vplan.plans.induction import Case, induce
from vplan.plans.rule import Matcher

SAMPLE = Path(__file__).parents[1] / "samples" / "plan-1.json"
DOORS = """(:predicates (left-open) (out) (sunny))
(:action look :observe (left-open)) (:action wait)
(:action go-left :precondition (left-open) :effect (out))
(:action go-right :precondition (not (left-open)) :effect (out))"""


@pytest.fixture
def doors(pddl):
    return pddl(DOORS, "(:init (sunny) (unknown (left-open))) (:goal (out))")


def test_a_file_of_format_1_opens_whole(doors):
    plan = Plan.load(SAMPLE)
    assert vplan.validate(doors, plan)
    plan.save("again.json")
    assert Path("again.json").read_text() == SAMPLE.read_text()


@pytest.mark.parametrize(
    ("position", "rule", "cause", "length"),
    [
        (3, Rule(1, "(go-right)", 0, sensed={"(left-open)": True}), "no-rule", 2),
        (3, Rule(1, "(go-left)", 0), "inapplicable-action", 2),
        (3, Rule(1, "(fly)", 0), "inapplicable-action", 2),
        (3, Rule(1, "stop"), "stop-outside-goal", 2),
        (3, Rule(1, "(wait)", 1), "trap-cycle", 4),
        (2, Rule(1, "(go-left)", 0, when={"(left-open)": True}), "hidden-atom", 0),
        (2, Rule(1, "(go-left)", 0, sensed={"(out)": False}), "hidden-atom", 0),
        (0, Rule(0, "stop", when={"(OUT)": True, "( sunny )": True}), None, 0),
        (0, Rule(0, "stop", when={"(out)": True, "(sunny)": False}), "trap-cycle", 5),
    ],
)
def test_each_kind_of_wrong_plan(doors, position, rule, cause, length):
    plan = Plan.load(SAMPLE)
    rules = (*plan.rules[:position], rule, *plan.rules[position + 1 :])
    verdict = vplan.validate(doors, replace(plan, rules=rules))
    assert (verdict.cause, len(verdict.execution), bool(verdict)) == (cause, length, cause is None)


def test_the_validator_agrees_with_the_oracle():
    valid = 0
    for seed in range(1500):
        rng, problem = random.Random(seed), oracle.random_problem(seed, 4)
        rules = [Rule(q, "stop", when={"goal": True}) for q in range(2)] + [
            Rule(q, rng.choice("ab"), rng.randrange(2), {"x": seen})
            for q in range(2)
            for seen in (True, False)
        ]
        modes = rng.choice(["strong", "strong-cyclic"]), rng.choice(["known", "reached"])
        plan = Plan("Explicit", "Explicit", *modes, "declared", 2, tuple(rules))
        expected = oracle.works(
            problem, oracle.follows(plan, lambda s, p=problem: {p.sight[s]}), *modes
        )
        assert vplan.validate(problem, plan).valid == expected, seed
        valid += expected
    assert 200 < valid < 1300


def test_forgetting_hides_no_fault(pddl, low_thresholds):
    """The coin is read only at the very end, by a rule and by no action."""
    low_thresholds({"plain_pairs": 0, "plain_pairs_a_rule": 0})
    domain = """(:predicates (coin) (tossed) (late) (done))
    (:action toss :effect (and (tossed) (oneof (coin) (and))))
    (:action wait :effect (late)) (:action end :effect (done))"""
    problem = pddl(domain, "(:init) (:goal (done))")
    rules = [
        Rule(0, "stop", when={"(late)": True, "(coin)": True}),
        Rule(0, "stop", when={"(done)": True}),
        Rule(0, "(end)", 0, {"(late)": True}),
        Rule(0, "(wait)", 0, {"(tossed)": True}),
        Rule(0, "(toss)", 0),
    ]
    plan = Plan("d", "p", "strong", "known", "all", 1, tuple(rules))
    assert vplan.validate(problem, plan).cause == "stop-outside-goal"
    assert vplan.validate(problem, replace(plan, rules=plan.rules[1:]))


def test_rules_take_the_tables_decisions_with_nothing_idle():
    for seed in range(200):
        rng = random.Random(seed)
        table = {
            (
                frozenset(rng.sample("pqrst", rng.randint(0, 4))),
                tuple(
                    (atom, rng.random() < 0.5)
                    for atom in sorted(rng.sample("uv", rng.randint(0, 2)))
                ),
            ): rng.choice("abc")
            for _ in range(rng.randint(1, 25))
        }
        rules = list(induce(Case(0, seen, action, 0) for seen, action in table.items())[1])

        def decisions(rules, table=table):
            return [rules[Matcher(rules).first(0, seen)].action for seen in table]

        assert decisions(rules) == list(table.values()), seed
        assert {Matcher(rules).first(0, seen) for seen in table} == set(range(len(rules))), seed
        for n, rule in enumerate(rules):
            for atom in rule.when:
                looser = replace(rule, when={a: v for a, v in rule.when.items() if a != atom})
                assert decisions([*rules[:n], looser, *rules[n + 1 :]]) != decisions(rules), seed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "vplan-plan/2"}, "newer format, vplan-plan/2"),
        ({"format": None}, "not a plan"),
        ({"problem": "other"}, "for another problem"),
        ({"goal": "near"}, '"goal" must be one of'),
        ({"memory": 1}, 'rule 2: "next" must be a memory state'),
        ({"rules": [{"memory": 0, "wehn": {}, "action": "stop"}]}, "did you mean 'when'?"),
        ({"rules": [{"memory": 0, "when": {"(out)": 1}, "action": "stop"}]}, "true or false"),
    ],
)
def test_bad_plan_files(doors, cli, change, message):
    Path("plan.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    result = cli("validate", "d.pddl", "p.pddl", "plan.json")
    assert (result.exit_code, message in result.stderr) == (31, True)


def test_validate_shows_the_failing_execution(doors, cli):
    assert cli("validate", "d.pddl", "p.pddl", SAMPLE).exit_code == 0
    Path("plan.json").write_text(SAMPLE.read_text().replace("go-right", "go-left"))
    result = cli("validate", "d.pddl", "p.pddl", "plan.json")
    assert result.exit_code == 1
    assert "(go-left) is inapplicable" in result.stdout
    assert "sensed not (left-open)" in result.stdout.splitlines()[-1]


def test_a_running_plan_keeps_the_tracked_atoms(doors):
    plan = Plan.load(SAMPLE, doors)
    assert [plan.step({}), plan.step({"(left-open)": False}), plan.step({}), plan.step()] == [
        "(look)",
        "(go-right)",
        "stop",
        "stop",
    ]
    plan.reset()
    assert [plan.step(), plan.step({"(LEFT-OPEN)"}), plan.step()] == ["(look)", "(go-left)", "stop"]
    plan.reset()
    plan.step()
    for report, message in ({}, "omits it"), ({"(left-opne)": True}, "no atom"):
        with pytest.raises(vplan.InputError, match=message):
            plan.step(report)
    with pytest.raises(vplan.InputError, match=r"Plan.load\(path, problem\)"):
        Plan.load(SAMPLE).step()


def test_a_robot_loop_in_a_room():
    solved = vplan.solve("emptymiddle", 5).plan
    steps = {"north": (0, 1), "south": (0, -1), "east": (1, 0), "west": (-1, 0)}
    for plan in solved, pickle.loads(pickle.dumps(solved)):
        x, y = 4, 0
        for _ in range(200):
            walls = {
                side
                for side, (dx, dy) in steps.items()
                if not (0 <= x + dx < 5 and 0 <= y + dy < 5)
            }
            action = plan.step(
                {f"(wall-{side})": True for side in walls} | {"(on-goal)": (x, y) == (2, 2)}
            )
            if action != vplan.STOP and action[1:-1] not in walls:
                x, y = x + steps[action[1:-1]][0], y + steps[action[1:-1]][1]
        assert (action, x, y) == (vplan.STOP, 2, 2)


def test_a_plan_as_a_graph():
    edges = Plan.load(SAMPLE).to_networkx().edges(data="action")
    assert set(edges) == {
        (0, "stop", "stop"),
        (0, 1, "(look)"),
        (1, 0, "(go-left)"),
        (1, 0, "(go-right)"),
    }
