"""`Plan.step` with a check, plans on other instances, and problems with countless starts."""

import json
import random
from pathlib import Path

import pytest
from random_pddl import RandomPddl

import vplan
from vplan import Plan, Rule
from vplan.plans.possible import possible_states
from vplan.space.problem import space_of

CORNER = Plan(
    "emptycorner",
    "emptycorner-3",
    "strong",
    "known",
    "declared",
    1,
    (
        Rule(0, "stop", when={"(on-goal)": True}),
        Rule(0, "(north)", 0, {"(wall-east)": True}),
        Rule(0, "(east)", 0),
    ),
)
LAMPS = [f"l{n}" for n in range(70)]


@pytest.fixture
def corner():
    CORNER.save("corner.json")
    return Plan.load("corner.json", vplan.load("emptycorner", 3))


def test_a_check_refuses_what_the_plan_can_never_meet(corner):
    with pytest.raises(vplan.InputError, match=r"can never meet .* at the start"):
        corner.step({"(wall-east)", "(wall-west)"}, check=True)
    assert corner.step({"(wall-west)"}, check=True) == "(east)"
    with pytest.raises(vplan.InputError, match=r"after \(east\)"):
        corner.step({"(wall-east)"}, check=True)  # possible elsewhere, but the middle comes first
    assert [corner.step(seen, check=True) for seen in ((), ["(wall-east)"])] == [
        "(east)",
        "(north)",
    ]


def test_a_check_catches_up_on_the_steps_without_one(corner):
    assert [corner.step("(wall-west)"), corner.step((), check=True)] == ["(east)"] * 2
    corner.reset()
    assert [corner.step("(wall-west)"), corner.step("(wall-west)")] == ["(east)"] * 2
    with pytest.raises(vplan.InputError, match="earlier"):
        corner.step((), check=True)
    with pytest.raises(vplan.OptionError, match="needs the problem"):
        Plan.load("corner.json").step((), check=True)


def test_possible_states_are_the_same_listed_or_not(pddl, low_thresholds):
    answers = []
    for seed in range(50):
        if not (model := RandomPddl(seed, True)).initial():
            continue
        chance = random.Random(seed)
        space = space_of(pddl(*model.texts()), chance.choice(["tracked", "declared", "all"]))
        low_thresholds({"few_starts": 10**6})
        listed = possible_states(space)
        low_thresholds({"few_starts": 0, "starts_a_pair": 0})
        many = possible_states(space)
        assert type(listed) is not type(many)
        state, action = space.draw_start(chance), None
        for _ in range(8):
            sensed = space.sensed(action, state)[0] if action else ()
            other = space.seen(space.draw_start(chance)), tuple((a, not v) for a, v in sensed)
            if chance.random() < 0.4:
                answers.append(listed.advance(action, other))
                assert many.advance(action, other) == answers[-1], seed
                if answers[-1]:
                    break
            true = space.seen(state), sensed
            assert listed.advance(action, true) and many.advance(action, true), seed
            if not space.actions(state):
                break
            action = chance.choice(space.actions(state))
            state = chance.choice(space.successors(state, action))
    assert min(answers.count(True), answers.count(False)) >= 10


def test_a_plan_on_another_instance(corner, cli):
    refused = cli("validate", "emptycorner", 5, "corner.json")
    assert (refused.exit_code, "--any-instance" in refused.stderr) == (31, True)
    for command in ["validate"], ["simulate"], ["draw", "-o", "x.html"], ["export", "-o", "x.py"]:
        assert cli(*command, "emptycorner", 5, "corner.json", "--any-instance").exit_code == 0
    assert cli("validate", "comb", 3, "corner.json", "--any-instance").exit_code == 31
    assert vplan.validate(vplan.load("emptycorner", 4), corner, any_instance=True).pairs == 16
    assert corner.problem == "emptycorner-3"


@pytest.fixture
def lamps(pddl):
    """2^70 starts, and a plan that looks at each lamp in turn."""
    problem = pddl(
        """(:predicates (on ?l)) (:action look :parameters (?l) :observe (on ?l))
        (:action switch :parameters (?l) :precondition (not (on ?l)) :effect (on ?l))
        (:action force :parameters (?l) :effect (on ?l))""",
        f"(:objects {' '.join(LAMPS)}) (:init {' '.join(f'(unknown (on {x}))' for x in LAMPS)})"
        "(:goal (forall (?l) (on ?l)))",
    )
    rules = [
        Rule(n + 1, f"(switch {x})", n + 1, {}, {f"(on {x})": False}) for n, x in enumerate(LAMPS)
    ]
    rules += [Rule(n, f"(look {x})", n + 1) for n, x in enumerate(LAMPS)]
    rules = sorted([*rules, Rule(70, "stop")], key=lambda rule: rule.memory)
    Plan("d", "p", "strong", "known", "tracked", 71, tuple(rules)).save("lamps.json")
    return problem


def test_every_command_copes_with_countless_starts(lamps, cli):
    files = "d.pddl", "p.pddl", "lamps.json"
    assert "checked on about 10^" in cli("validate", *files).stdout
    assert json.loads(cli("validate", *files, "--json").stdout)["pairs"] > 2**70
    assert cli("simulate", *files, "--runs", 3).stdout.startswith("3 of 3 runs reached the goal")
    assert "no initial state matches" in cli("simulate", *files, "--start", 0).stderr
    most = " ".join(f"(on {lamp})" for lamp in LAMPS[1:])
    assert vplan.simulate(lamps, "lamps.json", start=most)[0].length == 71
    for command, output in ("draw", "x.html"), ("export", "x.py"), ("export", "x.h"):
        assert cli(command, *files, "-o", output).exit_code == 0
    assert cli("export", *files, "-o", "x.plan").exit_code == 34
    Path("all.plan").write_text("\n".join(f"(force {lamp})" for lamp in LAMPS))
    assert cli("export", *files[:2], "all.plan", "-o", "x.plan").exit_code == 0
    assert Path("x.plan").read_text().startswith(Path("all.plan").read_text())
    plan = Plan.load("lamps.json", lamps)
    actions = [plan.step(seen, check=True) for seen in ((), "(on l0)", (), ())]
    assert actions == ["(look l0)", "(look l1)", "(switch l1)", "(look l2)"]


def test_the_commands_keep_to_their_limits_and_spare_their_inputs(corner, cli):
    for command in ["validate"], ["simulate"], ["draw", "-o", "x.svg"], ["export", "-o", "x.py"]:
        late = cli(*command, "emptycorner", 900, "corner.json", "--time-limit", 0.05)
        assert late.exit_code == 23
    Path("corner.py").symlink_to("corner.json")
    for command, kind in ("draw", "dot"), ("export", "py"):
        result = cli(command, "emptycorner", 3, "corner.json", "-o", "corner.py", "--format", kind)
        assert result.exit_code in (2, 31)
    assert Plan.load("corner.json") == CORNER
    assert sorted(path.name for path in Path().iterdir()) == ["corner.json", "corner.py"]
