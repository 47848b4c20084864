"""The habits of PPDDL and other dialects, and slips that get a warning or a place."""

from pathlib import Path

import pytest

import vplan
from vplan.space.problem import space_of

ATOMS = "(:predicates (a) (b) (c))"
TOSS = "(define (domain toss) (:predicates (up)) (:action toss :effect (probabilistic 0.5 (up))))\n"


def problem_text(name, domain="toss"):
    return f"(define (problem {name}) (:domain {domain}) (:init) (:goal (up)))\n"


def words(space, states):
    def holds(name, state):
        return f"({name})" in space.seen(state) or space.always_true(f"({name})")

    return {"".join(name for name in "abc" if holds(name, state)) for state in states}


def outcomes(problem):
    space = space_of(problem, "all")
    return words(space, space.successors(space.initial_states()[0], "(go)"))


def test_a_domain_and_its_problem_in_one_file(cli):
    Path("both.pddl").write_text(problem_text("one") + TOSS)
    assert cli("solve", "both.pddl").exit_code == 0
    assert cli("solve", "both.pddl", "both.pddl").exit_code == 0
    Path("other.pddl").write_text(problem_text("two"))
    assert vplan.load("both.pddl", "other.pddl").name == "two"


def test_picking_among_problems(cli):
    other = "(define (domain idle) (:predicates (up)))"
    Path("all.pddl").write_text(TOSS + other + problem_text("one") + problem_text("two", "idle"))
    with pytest.raises(
        vplan.OptionError, match=r"2 problems \(one, two\); pick one with --problem"
    ):
        vplan.load("all.pddl")
    with pytest.raises(vplan.OptionError, match="did you mean 'two'"):
        vplan.load("all.pddl", problem_name="twoo")
    assert cli("solve", "all.pddl", "--problem", "ONE").exit_code == 0
    assert vplan.solve("all.pddl", problem_name="two").status == "unsolvable"


@pytest.mark.parametrize(
    ("effect", "expected", "warning"),
    [
        ("(when a (and b (not a)))", {"b"}, None),
        ("b", {"ab"}, None),
        ("(labeled-oneof x (outcome one (b)) (outcome two (not a) (c)))", {"ab", "c"}, None),
        ("(probabilistic 0.9 b 0.09999999999999998 c)", {"ab", "ac"}, None),
        ("(probabilistic 0.333333 b 0.666666 c)", {"ab", "ac"}, "taken as 1"),
        ("(probabilistic 0.33 b 0.33 c 0.33 (not a))", {"ab", "ac", "", "a"}, "nothing happens"),
        ("(probabilistic 0.999999 b)", {"ab", "a"}, None),
        ("(probabilistic 1/2 b 499999/1000000 c)", {"ab", "ac", "a"}, None),
    ],
)
def test_effects(pddl, effect, expected, warning):
    problem = pddl(f"{ATOMS} (:action go :effect {effect})", "(:init a) (:goal b)")
    assert outcomes(problem) == expected
    assert [warning in text for text in problem.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("init", "expected"),
    [
        ("(probabilistic 0.5 (a) 0.5 (b))", {"a", "b"}),
        ("(probabilistic 0.5 (a) 0 (b))", {"a", ""}),
        ("(probabilistic 0.5 (and (a) (b)) 0.5 (c))", {"ab", "c"}),
        ("(probabilistic 0.5 (a) 0.5 (b)) (a)", {"a", "ab"}),
        ("(probabilistic 0.5 a 0.5 b) (probabilistic 0.5 b 0.5 c)", {"ab", "ac", "b", "bc"}),
        ("(probabilistic 0.5 (and a (probabilistic 0.1 b)) 0.5 (not a))", {"a", "ab", ""}),
    ],
)
def test_chance_at_the_start(pddl, init, expected):
    space = space_of(pddl(f"{ATOMS} (:action go :effect (and a b c))", f"(:init {init}) (:goal a)"))
    assert (space.observe, words(space, space.initial_states())) == ("all", expected)


@pytest.mark.parametrize("sensed", ["(a) (b)", "((a) (b))", "a b"])
def test_several_atoms_after_observe(pddl, sensed):
    domain = f"{ATOMS} (:action go :observe {sensed} :effect (c))"
    space = space_of(pddl(domain, "(:init (a)) (:goal (c))"))
    assert space.sensed("(go)", space.initial_states()[0]) == ((("(a)", True), ("(b)", False)),)


INDENTED = """(define (domain d)
  (:predicates (a) (b))
  (:action one
    :precondition (and (a)
                       (b))
    :effect (a))
  (:action two
    :effect (b))
  (:action three
    :effect (b)))
"""


@pytest.mark.parametrize("line", [2, 4, 5, 6, 8, 10])
def test_an_extra_parenthesis_is_found_by_the_indentation(line):
    lines = INDENTED.split("\n")
    lines[line - 1] += ")"
    Path("d.pddl").write_text("\n".join(lines))
    with pytest.raises(vplan.InputError, match="closes nothing") as caught:
        vplan.load("d.pddl", "d.pddl")
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("slip", "place"),
    [
        ({}, None),
        ({"before": "(at ?k)"}, "d.pddl:3"),
        ({"after": "(not (at ?k))"}, "d.pddl:4"),
        ({"init": "(oneof (at hall) (at pin))"}, "p.pddl:3"),
        ({"init": "(at pin)"}, "p.pddl:3"),
        ({"goal": "(at pin)"}, "p.pddl:4"),
    ],
)
def test_an_argument_of_the_wrong_type(pddl, slip, place):
    parts = dict.fromkeys(("before", "after"), "(and (at ?r) (at ?any))")
    parts |= {"init": "", "goal": "(at hall)"} | slip
    problem = pddl(
        """(:types room key) (:predicates (at ?r - room))
        (:action go :parameters (?r - room ?k - key ?any) :precondition {before}
        :effect {after})""".format(**parts),
        "(:objects hall - room pin - key)\n(:init {init})\n(:goal {goal})".format(**parts),
    )
    found = [(text.startswith(place), text.endswith("room")) for text in problem.warnings]
    assert found == ([(True, True)] if place else [])


@pytest.mark.kernels
def test_long_runs_of_facts(pddl):
    names = [f"o{n}" for n in range(300)]
    facts = [f"(on {name})" for name in names]
    domain = "(:predicates (on ?x) (by ?x ?y) (a)) (:action go :effect (forall (?x) (not (on ?x))))"

    def load(init):
        return pddl(domain, f"(:objects {' '.join(names)}) (:init\n{init}) (:goal (a))")

    space = space_of(load(" ".join([*facts[:280], "(by o1 o2)", *facts[280:]])), "all")
    assert space.seen(space.initial_states()[0]) == set(facts)
    assert space.always_true("(by o1 o2)")
    assert space_of(load(f"(oneof {' '.join(facts)})")).count_starts() == 300
    for slip in "(on nobody)", "(on o1 o2)", "(of o1)", "stray":
        with pytest.raises(vplan.InputError) as caught:
            load("\n".join([*facts[:270], slip, *facts[270:]]))
        assert caught.value.line == 273, slip
