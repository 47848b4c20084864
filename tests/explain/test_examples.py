"""The wording, for each kind of input, and problems that are too large to list."""

import json
import re
from pathlib import Path
from typing import NamedTuple

import pytest

import vplan
from vplan.search.planner import Planner


class Room(NamedTuple):
    x: int
    has_key: bool


class Hall(vplan.Domain):
    """The key lies at `key`, and opens the way from 2 to the goal at 3."""

    def __init__(self, key):
        self.key = key

    def initial_states(self):
        return [Room(0, False)]

    def actions(self, state):
        return ["walk"] * (state.x < 2 or state.has_key) + ["take"] * (state.x == self.key)

    def successors(self, state, action):
        return [state._replace(x=state.x + 1) if action == "walk" else state._replace(has_key=True)]

    def is_goal(self, state):
        return state.x == 3


def test_a_python_domain(why):
    assert why(vplan.load(Hall(key=1))) is None
    assert why(vplan.load(Hall(key=7))) == (
        "The goal is out of reach, even with luck.",
        "  only 3 states can be reached, by walk",
        "  in those, has_key is always False and x is from 0 to 2",
        "  no action applies in Room(x=2, has_key=False)",
    )


def test_a_markov_model(why):
    head = "states: shore ice sea bank\nactions: go\nstart: shore\nT: go identity\n"
    Path("m.pomdp").write_text(head + "T: go : shore 0 1 0 0\nT: go : ice 0 0 0.1 0.9")
    assert why(vplan.load("m.pomdp", goal_states=["bank"])) == (
        "Bad luck can always strike: from the start, no way to the goal is safe. For example:",
        "  go",
        "  go may lead to sea",
        "That is a dead end.",
        "  only 1 state can be reached, by go",
    )
    Path("m.pomdp").write_text(head + "T: go : ice 0 0 0.1 0.9")
    assert why(vplan.load("m.pomdp", goal_states=["bank"]))[-1] == "Only ice can lead to bank."


def test_unified_planning(why):
    from unified_planning import shortcuts as up

    key = up.UserType("Key")
    has, opened = up.Fluent("has", k=key), up.Fluent("opened")
    unlock = up.InstantaneousAction("unlock", k=key)
    unlock.add_precondition(has(unlock.k))
    unlock.add_effect(opened, True)
    problem = up.Problem("door")
    for fluent in has, opened:
        problem.add_fluent(fluent, default_initial_value=False)
    problem.add_action(unlock)
    problem.add_goal(opened)
    assert (
        "unlock needs an object of type key, and there is none"
        in why(vplan.load(problem))[3].lower()
    )
    problem.add_object(up.Object("brass", key))
    assert why(vplan.load(problem))[3:] == (
        "  for (opened), unlock needs (has ?k)",
        "(has ?k) is false at the start, and no action adds it.",
    )


def test_the_command_line_and_the_result(cli, pddl):
    pddl("(:predicates (p) (q))\n(:action a :precondition (q) :effect (p))", "(:init) (:goal (p))")
    lines = [
        "The goal is out of reach, even with luck.",
        "None of these needs is ever met:",
        "  the goal needs (p)  [p.pddl:2]",
        "  for (p), a needs (q)  [d.pddl:3]",
        "(q) is false at the start, and no action adds it.  [p.pddl:2]",
    ]
    assert vplan.solve("d.pddl", "p.pddl").explanation == tuple(lines)
    assert vplan.solve("d.pddl", "p.pddl", explain=False).explanation == ()
    assert json.loads(cli("solve", "d.pddl", "p.pddl", "--json").stdout)["explanation"] == lines
    assert "\n".join(lines) in cli("solve", "d.pddl", "p.pddl").stdout
    quiet = cli("solve", "d.pddl", "p.pddl", "-q")
    assert (quiet.exit_code, quiet.stdout.count("\n")) == (11, 1)


GATES = """(:types gate side) (:constants l r - side)
(:predicates (before ?g - gate) (next ?g ?h - gate) (open ?g - gate ?s - side) (lit ?g - gate))
(:action look :parameters (?g - gate ?s - side) :precondition (and (before ?g) (lit ?g))
  :observe (open ?g ?s))
(:action pass :parameters (?g ?h - gate ?s - side)
  :precondition (and (before ?g) (next ?g ?h) (open ?g ?s))
  :effect (and (not (before ?g)) (before ?h)))"""


def gates(count, without):
    facts = ["(before g0)"]
    for n in range(count):
        facts += [f"(next g{n} g{n + 1})", f"(lit g{n})", f"(oneof (open g{n} l) (open g{n} r))"]
    facts.remove(without)
    objects = " ".join(f"g{n}" for n in range(count + 1))
    return f"(:objects {objects} - gate) (:init {' '.join(facts)}) (:goal (before g{count}))"


def test_starts_that_are_too_many_to_list(why, pddl):
    lines = why(pddl(GATES, gates(24, without="(next g11 g12)")))
    assert "  ... and so on, through 10 more atoms" in lines
    assert lines[-1].startswith("(next ?g g12) is false at the start, and no action adds it.")
    lines = why(pddl(GATES, gates(24, without="(lit g2)")))
    assert lines[0] == "The agent cannot see enough."
    assert all("(open g2 l)" in line and "(open g2 r)" in line for line in lines[2:4])


def test_the_last_resort_says_that_it_is_one(why, pddl, low_thresholds):
    low_thresholds({"explain_effort": 3})
    assert why(pddl(GATES, re.sub(r"\(lit g\d+\)", "", gates(24, without="(lit g0)")))) == (
        "The problem is too large to trace the cause, but this may be it:",
        "  (pass g0 g1 l) needs (open g0 l)  [d.pddl:6]",
        "That is unknown at the start, and the agent can neither see nor sense it.",
    )


LAMPS = """(:predicates (on ?l) (at ?x) (next ?x ?y) (thin ?x) (alive))
(:action flip :parameters (?l) :precondition (alive) :effect (on ?l))
(:action go :parameters (?x ?y) :precondition (and (alive) (at ?x) (next ?x ?y))
  :effect (and (not (at ?x)) (at ?y) (when (thin ?y) (oneof (and) {}))))"""


@pytest.mark.parametrize(
    ("mishap", "semantics", "expected"),
    [
        ("(not (alive))", "strong-cyclic", "  (go x1 x2) may give (at x2), (not (alive)) and"),
        ("(not (alive))", "strong", "(alive) is false there, and no action adds it."),
    ],
)
def test_states_that_are_too_many_to_list(why, pddl, low_thresholds, mishap, semantics, expected):
    low_thresholds({"explain_effort": 600})
    objects = " ".join(f"x{n}" for n in range(8))
    init = "(alive) (at x0) (next x0 x1) (next x1 x2) (next x2 x3) (thin x2)"
    problem = pddl(LAMPS.format(mishap), f"(:objects {objects}) (:init {init}) (:goal (at x3))")
    lines = why(problem, semantics)
    assert any(line.startswith(expected) for line in lines), lines


def test_a_cycle_among_states_that_are_too_many_to_list(why, pddl, low_thresholds):
    low_thresholds({"explain_effort": 100})
    domain = "(:predicates (on ?l) (won))\n(:action flip :parameters (?l) :effect (on ?l))\n"
    domain += "(:action toss :effect (oneof (won) (and)))"
    lines = why(pddl(domain, "(:objects a b c d e f g) (:init) (:goal (won))"), "strong")
    assert lines[1:] == (
        "  (toss), again and again",
        "  since (toss) may change nothing  [d.pddl:4]",
        "A plan exists under --semantics strong-cyclic, which lets it try again.",
    )


def test_a_domain_that_fails_after_the_verdict_costs_only_the_explanation(why, monkeypatch):
    domain, run = Hall(key=7), Planner.run

    def run_and_break(planner, effort):
        run(planner, effort)
        domain.broken = True

    monkeypatch.setattr(Planner, "run", run_and_break)
    monkeypatch.setattr(
        Hall, "is_goal", lambda self, _: 1 / 0 if vars(self).get("broken") else False
    )
    assert why(vplan.load(domain)) == ()
