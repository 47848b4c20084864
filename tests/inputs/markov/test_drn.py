"""Storm's explicit format, and properties."""

import sys
from pathlib import Path

import pytest

import vplan
from vplan.inputs.markov.drn import read_drn
from vplan.inputs.markov.properties import parse_property, states_of
from vplan.space.problem import space_of

REACH = 'Pmax=? [F "goal"]'
FORK = """// A fork, where only the sign before it tells the safe side.
@type: POMDP
@value_type: double
@parameters

@placeholders
$0 : 1/2
@reward_models
time fuel
@nr_states
7
@nr_choices
9
@model
state 0 {0} [0, 0] init
	action __NOLABEL__ [1, 2]
		1 : $0
		2 : 0.5
		6 : 0
state 1 [0, 0] {1} "left sign"
	action on
		3 : 1
state 2 {2}
	action on
		4 : 1
state 3 {3}
	action left
		5 : 1
	action right
		6 : 1
state 4 {3}
	action left
		6 : 1
	action right
		5 : 1
state 5 {4} goal
	action stop
		5 : 1
state 6 {5} mud
	action on
		5 : 1
"""


def load(text=FORK, property=REACH):
    Path("fork.drn").write_text(text)
    return vplan.load("fork.drn", property=property)


def test_until_forbids_what_finally_allows(monkeypatch):
    monkeypatch.setitem(sys.modules, "stormpy", None)
    assert vplan.solve(load(), minimal=True).memory == 1
    plan = vplan.solve(load(property='P>=1 [!"mud" U "goal"]'), minimal=True).plan
    assert (plan.memory, plan.goal, plan.problem) == (2, "reached", "fork")
    assert [plan.step(seen) for seen in (0, "obs=2", {"obs": 3})] == ["[]", "on", "right"]
    with pytest.raises(vplan.InputError, match="'obs=9' is in no observation"):
        plan.step(9)
    assert vplan.solve(load(property='P>=1 [!"left sign" U "goal"]')).status == "unsolvable"


def test_the_goal_need_not_be_safe_and_may_be_the_start():
    assert vplan.solve(load(property='Pmax=? [!"goal" U "goal"]')).status == "solved"
    assert vplan.solve(load(property='Pmax=? [false U "init"]')).status == "solved"


def test_actions_get_distinct_names():
    found = space_of(load(FORK.replace("action right", "action left")))
    assert [found.actions(s) for s in (0, 3, 5)] == [["[]"], ["left", "left#2"], ["(stop)"]]
    assert (found.successors(0, "[]"), found.successors(3, "left#2")) == ([1, 2], [6])


def test_unequal_actions_in_states_that_look_alike_get_a_warning():
    assert load().warnings == ()
    [warning] = load(FORK.replace("action right", "action back", 1)).warnings
    assert "state 3 and state 4 look alike, but only one has the action back" in warning


@pytest.mark.parametrize(
    ("first", "second", "seen"),
    [("!up\t& x=0", "up\t& x=0", {"up", "x=0"}), ("!up\t& x=0", "\t& x=0", {"state=1"})],
)
def test_an_mdp_is_seen_by_its_variables_if_they_tell_its_states_apart(first, second, seen):
    text = f"@type: MDP\n@nr_states\n2\n@model\nstate 0 init\n//[{first}]\n action a\n 1 : 1\n"
    found = space_of(load(text + f"state 1 goal\n//[{second}]\n action a\n 1 : 1"))
    assert (found.observe, found.seen(1)) == ("all", seen)


def test_every_command_takes_a_property(cli):
    Path("fork.drn").write_text(FORK)
    goal = "--property", 'Pmax=? [!"mud" U "goal"]'
    assert cli("solve", "fork.drn", *goal, "--plan-file", "p.json").exit_code == 0
    for command in ["validate"], ["simulate"], ["draw", "-o", "fork.html"]:
        assert cli(*command, "fork.drn", "p.json", *goal).exit_code == 0
    assert cli("encode", "fork.drn", *goal, "--memory", 2, "-o", "f.cnf").exit_code == 0
    result = cli("solve", "fork.drn")
    assert result.exit_code == 31
    assert result.stderr.endswith('labels are "goal", "init", "left sign", "mud"\n')


@pytest.mark.parametrize(
    ("old", "new", "error", "message"),
    [
        ("POMDP", "CTMC", vplan.UnsupportedError, "the model type CTMC"),
        (
            "@parameters\n",
            "@parameters\np q",
            vplan.UnsupportedError,
            "5: vplan does not support p",
        ),
        ("2 : 0.5", "2 : [0.4, 0.6]", vplan.UnsupportedError, "18: vplan does not support interv"),
        ("POMDP", "MDP", vplan.InputError, "15: this state has an observation"),
        ("2 {2}", "2", vplan.InputError, "23: a state of a POMDP needs its observation"),
        ("state 2", "state 3", vplan.InputError, "23: expected 'state 2'"),
        ("2 : 0.5", "7 : 0.5", vplan.InputError, "18: expected one of the 7 states"),
        ("2 : 0.5", "2 : -0.5", vplan.InputError, "18: expected a probability"),
        ("2 : 0.5", "2 : 0.3", vplan.InputError, "16: the probabilities of [] add up to 0.8"),
        (" init", "", vplan.InputError, "no state has the label init"),
        ("@nr_states", "@nr_state", vplan.InputError, "did you mean 'nr_states'"),
    ],
)
def test_broken_files(old, new, error, message):
    with pytest.raises(error) as caught:
        load(FORK.replace(old, new, 1))
    assert message in str(caught.value)


def test_every_truncation_is_refused():
    for length in range(len(FORK.rstrip())):
        with pytest.raises(vplan.InputError):
            read_drn(FORK[:length], "fork.drn", REACH)


LABELS = {"a": [0, 1, 2, 3], "b": [0, 1, 4, 5], "c": [0, 2, 4, 6]}


@pytest.mark.parametrize(
    ("text", "safe", "goal"),
    [
        ('Pmax=?[F"a"]', range(8), [0, 1, 2, 3]),
        ('"named": P>=1.0 [ F "a" & !"b" ];', range(8), [2, 3]),
        ('Pmax >= 1 [!"a" U "a" | "b" & "c"]', [4, 5, 6, 7], [0, 1, 2, 3, 4]),
        ('Pmax=? [!("a" | "b") | false U ("a" | "b") & !!"c" & true]', [6, 7], [0, 2, 4]),
    ],
)
def test_properties(text, safe, goal):
    found = parse_property(text, LABELS, "m")
    assert [states_of(part, LABELS, 8) for part in found[:2]] == [set(safe), set(goal)]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('Pmin=? [F "a"]', "the operator Pmin"),
        ('P=? [F "a"]', "P=?"),
        ('P>=0.9 [F "a"]', "the bound >=0.9"),
        ('P>0 [F "a"]', "the bound >0"),
        ('R{"time"}min=? [F "a"]', "rewards"),
        ('Pmax=? [G "a"]', "the operator G"),
        ('Pmax=? [F G "a"]', "the operator G"),
        ('Pmax=? ["a" W "b"]', "the operator W"),
        ('Pmax=? ["a" R "b"]', "the operator R"),
        ('Pmax=? [F "a" => "b"]', "the operator =>"),
        ('Pmax=? [F<=10 "a"]', "bounds on steps"),
        ('Pmax=? ["a" U[1,2] "b"]', "bounds on steps"),
        ('Pmax=? ["a" U "b" U "c"]', "nested operators"),
        ('Pmax=? [F P>0 [F "a"]]', "nested operators"),
        ("Pmax=? [F x=3]", "variables and formulas such as 'x'"),
        ('multi(Pmax=? [F "a"], P>=1 [F "b"])', "several objectives"),
        ('P>=1 [F "a"]; P>=1 [F "b"]', "several properties"),
    ],
)
def test_other_properties_are_refused_by_name(text, named):
    with pytest.raises(vplan.UnsupportedError) as caught:
        parse_property(text, LABELS, "m")
    assert named in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Pmax=? [F a]", 'write the label as "a"'),
        ('Pmax=? [F "z"]', 'the model\'s labels are "a", "b", "c"'),
        ('Pmax=? [F "a"', "expected ']', but found the end"),
        ('"a"', "expected Pmax=? or P>=1"),
        ("Pmax=? [F " + "(" * 500, "nested deeper"),
    ],
)
def test_broken_properties(text, message):
    with pytest.raises(vplan.InputError) as caught:
        parse_property(text, LABELS, "m")
    assert message in str(caught.value)
