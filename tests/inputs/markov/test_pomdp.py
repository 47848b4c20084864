"""Cassandra's format."""

from pathlib import Path

import pytest

import vplan
from vplan.space.problem import space_of

HEAD = "discount: 0.9 # far-sighted\nvalues: reward\nstates: l m r\n"
HEAD += "actions: go stay\nobservations: dark light\n"
BASE = "T: * identity\nO: * uniform\n"


def space(text):
    Path("m.pomdp").write_text(HEAD + text)
    return space_of(vplan.load("m.pomdp", goal_states=["r"]))


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("", [[0], [1], [2]]),
        ("T: go uniform", [[0, 1, 2]] * 3),
        ("T:0\n0 1 0\n0 .5 5e-1\n1 0 0", [[1], [1, 2], [0]]),
        ("T: go : m\n0.5 0 0.5", [[0], [0, 2], [2]]),
        ("T: go : * uniform\nT: go : 2 : * 0\nT: go : r : l 1", [[0, 1, 2], [0, 1, 2], [0]]),
        ("T: * : * : * 0\nT: * : * : m 1.0", [[1]] * 3),
        ("T: go : l : l 0\nT: go : l : r 1", [[2], [1], [2]]),
        ("start: m\nT: go : r reset", [[0], [1], [1]]),
    ],
)
def test_transitions(lines, expected):
    found = space(BASE + lines)
    assert [found.successors(state, "go") for state in range(3)] == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("", [0, 1, 2]),
        ("start: uniform", [0, 1, 2]),
        ("start: 0.5 0 0.5", [0, 2]),
        ("start: 0 1 0", [1]),
        ("start: 2", [2]),
        ("start: m", [1]),
        ("start include: l 2", [0, 2]),
        ("start exclude: l", [1, 2]),
    ],
)
def test_starts(line, expected):
    assert space(f"{line}\n{BASE}").initial_states() == expected


def test_observations_may_be_noisy_and_depend_on_the_action():
    found = space(BASE + "O: stay\n1 0\n0 1\n1 0\nO: stay : r : dark 0\nO: stay : r : light 1")
    sensed = {
        a: [[atom for ((atom, _),) in found.sensed(a, s)] for s in (0, 2)] for a in ("go", "stay")
    }
    assert sensed == {"go": [["obs=dark", "obs=light"]] * 2, "stay": [["obs=dark"], ["obs=light"]]}


TIGER = """states: left right safe eaten\nactions: listen open-left open-right\nobservations: 2
start include: left right
T: * identity
T: open-left : left 0 0 0 1\nT: open-left : right 0 0 1 0
T: open-right : left 0 0 1 0\nT: open-right : right 0 0 0 1
O: * uniform\nO: listen : left {}\nO: listen : right 0 1
R: * : * : safe : * 10\nR: * : * : eaten : * -100\nR: listen : * : * : * -1"""


def test_only_a_perfect_ear_escapes_the_tiger(cli):
    Path("tiger.pomdp").write_text(TIGER.format("0.85 0.15"))
    assert cli("solve", "tiger.pomdp", "--goal-states", "safe").exit_code == 11
    Path("tiger.pomdp").write_text(TIGER.format("1 0"))
    assert cli("solve", "tiger.pomdp", "--goal-states", "2", "--plan-file", "p.json").exit_code == 0
    for command in ["validate"], ["simulate"], ["draw", "-o", "tiger.html"]:
        assert cli(*command, "tiger.pomdp", "p.json", "--goal-states", "safe").exit_code == 0
    plan = vplan.Plan.load("p.json", vplan.load("tiger.pomdp", goal_states=["safe"]))
    assert (plan.goal, plan.step(), plan.step(0)) == ("reached", "listen", "open-right")
    result = cli("solve", "tiger.pomdp")
    assert (result.exit_code, result.stderr.endswith("the rewarded states are: safe\n")) == (
        31,
        True,
    )
    assert cli("solve", "tiger.pomdp", "--goal-states", "safe", "eaten", "-q").exit_code == 0


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            "T: goo identity",
            "m.pomdp:8:4: expected one of the actions, but found 'goo'; did you mean 'go'",
        ),
        ("T: go : l : m 0.5", "m.pomdp:8:1: the probabilities of 'T: go : l' add up to 1.5"),
        ("T: go : l\n1 0", "expected a probability, but found the end"),
        ("T: go : l : m -1", "expected a probability"),
        ("T: go : l 1 0 0 0", "expected a section"),
        ("states: 4", "declared once"),
        ("start exclude: l m r", "add up to 0"),
    ],
)
def test_broken_files(lines, message):
    with pytest.raises(vplan.InputError) as caught:
        space(BASE + lines)
    assert message in str(caught.value)


def test_every_truncation_is_read_or_refused():
    text, refused = TIGER.format("1 0"), 0
    for length in range(len(text)):
        Path("m.pomdp").write_text(text[:length])
        try:
            vplan.load("m.pomdp", goal_states=[0])
        except vplan.InputError:
            refused += 1
    assert refused > len(text) / 2


def solve(text, goals, **options):
    Path("m.pomdp").write_text(text)
    return vplan.solve("m.pomdp", goal_states=goals, **options)


@pytest.mark.parametrize("name", ["Uniform", "RESET", "Identity", "Start", "T", "e", "1.5"])
def test_a_name_wins_over_a_keyword(name):
    head = f"states: {name} trap goal\nactions: go\nobservations: o\nO: go uniform\n"
    moves = f"T: go identity\nT: go : {name} : {name} 0\nT: go : {name} : goal 1\n"
    assert solve(f"{head}start: {name}\n{moves}", ["goal"]).status == "solved"
    assert solve(f"{head}start: uniform\n{moves}", ["goal"]).status == "unsolvable"


def test_keywords_in_another_case_serve_where_no_name_clashes():
    found = space("Start: Uniform\nt: * IDENTITY\no: * Uniform")
    assert (found.initial_states(), found.successors(1, "go")) == ([0, 1, 2], [1])


def test_a_state_named_like_the_keyword_gets_a_warning():
    result = solve("states: uniform b\nactions: 1\nstart: uniform\nT: 0 identity", ["uniform"])
    assert result.status == "unsolvable"
    assert "m.pomdp:3:8: 'uniform' is the keyword here" in result.warnings[0]


@pytest.mark.parametrize(
    "rewards",
    [
        "R: * : a : c 1",
        "R: * : * : c : * 1",
        "R: * : a : c : 1",
        "R: * : a\n0 0 1",
        "R: *" + " 0 0 1" * 3,
    ],
)
def test_a_file_without_observations_is_an_mdp(rewards):
    text = "states: a b c\nactions: x y\nT: * identity\nT: x : a 0 0 1\nT: y : b 0 0 1\n" + rewards
    plan = solve(text, ["c"]).plan
    assert (plan.observe, plan.memory, plan.step("a"), plan.step(1)) == ("all", 1, "x", "y")
    with pytest.raises(vplan.InputError, match=r"the rewarded states are: c$"):
        vplan.load("m.pomdp")


def test_harmless_slips():
    text = "discounts: 1\nvalues: rewards\nstate: a b\naction: go\nobservation: o p\n"
    text += "T: go : identity\nT: go : a : a : 0\nT: go : a : b : 1/1\n"
    text += "O: go : * : uniform\nO: go : b : o : 0\nO: go : b : p : 1.0\nR: go : a : b : * : 1"
    Path("m.pomdp").write_text(text)
    found = space_of(vplan.load("m.pomdp", goal_states=["b"]))
    assert (found.successors(0, "go"), found.sensed("go", 1)) == ([1], [(("obs=p", True),)])


def test_a_tiny_probability_is_not_zero():
    assert space(BASE + "T: go : l\n1 1e-400 0e5").successors(0, "go") == [0, 1]


@pytest.mark.parametrize(
    ("given", "goals"),
    [
        (["c(0,1)"], [1]),
        (["c(0,1),c(0,0)"], [0, 1]),
        (["c(0,1) 2,"], [1, 2]),
        (["0,1"], [3]),
        (["1,0"], [0, 1]),
        (0, [0]),
    ],
)
def test_goal_names_may_have_commas(given, goals):
    Path("m.pomdp").write_text("states: c(0,0) c(0,1) x 0,1\nactions: 1\nT: 0 identity")
    found = space_of(vplan.load("m.pomdp", goal_states=given))
    assert list(filter(found.is_goal, range(4))) == goals


def test_a_late_start_cannot_change_what_reset_meant():
    with pytest.raises(vplan.InputError, match="before any 'reset'"):
        space(BASE + "T: go : r reset\nstart: m")


def test_stars_cannot_blow_up_a_small_file():
    Path("m.pomdp").write_text("states: 30000\nactions: 1\nT: * uniform\nT: * : * : 0 0")
    with pytest.MonkeyPatch.context() as patch, pytest.raises(vplan.TooLargeError):
        patch.setattr("vplan.inputs.markov.pomdp_parser.MAX_ENTRIES", 200_000)
        vplan.load("m.pomdp", goal_states=[0])
