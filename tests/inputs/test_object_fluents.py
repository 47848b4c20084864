"""Functions whose values are objects."""

import random
from itertools import product

import pytest
from random_functions import OBJECTS, RandomFunctions
from random_pddl import text

import vplan
from vplan.space.problem import space_of


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 600), marks=pytest.mark.long)])
def test_they_mean_what_they_say(seeds, pddl):
    applied = refused = 0
    for seed in seeds:
        model, rng = RandomFunctions(seed), random.Random(seed)
        space = space_of(pddl(*model.texts()), "all")

        def atoms(state, space=space):
            names = (text(term if v is True else (*term, v)) for term, v in state.items())
            return frozenset(name for name in names if not space.always_true(name))

        theirs, [ours] = model.start, space.initial_states()
        for _ in range(5):
            assert space.seen(ours) == atoms(theirs), seed
            assert space.is_goal(ours) == model.holds(model.goal, theirs, {}), seed
            steps = [(theirs, ours)]
            for number, x in product(range(3), OBJECTS):
                expected = model.successors(theirs, number, x)
                found = {space.seen(t): t for t in space.successors(ours, f"(do{number} {x})")}
                assert found.keys() == set(map(atoms, expected)), (seed, number, x)
                steps += [(state, found[atoms(state)]) for state in expected]
                applied, refused = applied + bool(found), refused + (not found)
            theirs, ours = rng.choice(steps)
    assert applied > 500 < refused


DOMAIN = """(:types spot key) (:predicates (won))
(:functions (where) (prize) - spot (total-cost) - number)
(:action go :parameters (?s - spot) :effect (assign (where) ?s))
(:action dig :precondition (= (where) (prize)) :effect (won))"""
OBJECT_LIST = "(:objects a b c - spot k - key)"


@pytest.mark.parametrize(
    ("init", "starts"),
    [
        ("(unknown (prize))", 3),
        ("(oneof (= (prize) a) (= (prize) b))", 2),
        ("(or (= (prize) a) (= (prize) b))", 2),
        ("(= (prize) c) (unknown (= (prize) b))", 1),
    ],
)
@pytest.mark.parametrize("sight", ["(:action look :observe (prize))", "(:observable (prize))"])
def test_a_hidden_value(pddl, init, starts, sight):
    problem = pddl(DOMAIN + sight, f"{OBJECT_LIST} (:init {init}) (:goal (won))")
    assert space_of(problem).count_starts() == starts
    moves = {rule.action for rule in vplan.solve(problem).plan.rules if "go" in rule.action}
    assert len(moves) == starts


@pytest.mark.parametrize(
    ("effect", "init", "message"),
    [
        ("(won)", "(= (where) a) (= (where) b)", r"gives \(where\) two values, 'a' and 'b'"),
        ("(won)", "(= (where) k)", "the value 'k', which is not of type spot"),
        ("(won)", "(= (where) d)", "the object 'd' is not declared"),
        ("(won)", "(= (wher) a)", "did you mean 'where'"),
        ("(assign (where) k)", "", "the values of 'where' are of type spot"),
        ("(assign (wher) a)", "", "did you mean 'where'"),
        ("(increase (where) a)", "", "use 'assign'"),
        ("(where a)", "", "'where' is a function"),
    ],
)
def test_slips(pddl, effect, init, message):
    with pytest.raises(vplan.InputError, match=message):
        pddl(
            f"{DOMAIN} (:action x :effect {effect})", f"{OBJECT_LIST} (:init {init}) (:goal (won))"
        )


def test_a_function_that_never_gets_a_value(pddl):
    [warning] = pddl(DOMAIN, f"{OBJECT_LIST} (:init) (:goal (won))").warnings
    assert "'prize' never gets a value" in warning
