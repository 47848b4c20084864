"""The order of the atoms in a BDD comes from the problem, however its file is written."""

import random
from itertools import pairwise

import pytest

from vplan.space.problem import space_of
from vplan.space.symbolic.space import symbolic

PLACES = [f"c{n}" for n in random.Random(1).sample(range(20), 20)]
"""From one end of a line to the other. The names give nothing away."""


def shuffled(items, seed):
    return " ".join(random.Random(seed).sample(items, len(items)))


def order_of(problem):
    space = space_of(problem)
    return [space.task.atoms[atom] for atom in symbolic(space, space.task).variables.level]


@pytest.mark.parametrize("seed", range(3))
def test_a_long_oneof_follows_the_effects(seed, pddl):
    moves = [f"(when (at {a}) (and (not (at {a})) (at {b})))" for a, b in pairwise(PLACES)]
    problem = pddl(
        f"(:constants {shuffled(PLACES, seed)}) (:predicates (at ?c))"
        f"(:action slide :effect (and {shuffled(moves, seed)}))",
        f"(:init (oneof {shuffled([f'(at {c})' for c in PLACES], seed)})) (:goal (at c0))",
    )
    assert [place for _, place in order_of(problem)] in (PLACES, PLACES[::-1])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("places", [PLACES, PLACES[::-1]], ids=["one end", "the other"])
def test_what_the_agent_meets_first_comes_first(places, seed, pddl):
    init = [f"(at {places[0]})"]
    for a, b in pairwise(places):
        init += [f"(road {a} {b})", f"(or (wet {a}) (wet {b}))"]
    problem = pddl(
        "(:predicates (at ?c) (road ?a ?b) (wet ?c))"
        "(:action go :parameters (?a ?b) :precondition (and (at ?a) (road ?a ?b))"
        " :effect (and (not (at ?a)) (at ?b)))"
        "(:action feel :parameters (?c) :precondition (at ?c) :observe (wet ?c))",
        f"(:objects {shuffled(places, seed)}) (:init {shuffled(init, seed)}) (:goal (at c0))",
    )
    assert [place for _, place in order_of(problem)] == places


def test_many_long_constraints_each_stay_together(pddl):
    """By their names alone, the atoms of all twenty would be interleaved: 2^20 nodes."""
    colours = [f"k{n}" for n in range(10)]
    init = [f"(oneof {' '.join(f'(has {k} {c})' for k in colours)})" for c in PLACES]
    init += [f"(not (and (has k0 {a}) (has k0 {b})))" for a, b in pairwise(PLACES)]
    space = space_of(
        pddl(
            "(:predicates (has ?k ?c) (done)) (:action end :effect (done))",
            f"(:objects {' '.join(colours + PLACES)}) (:init {shuffled(init, 0)}) (:goal (done))",
        )
    )
    assert symbolic(space, space.task).starts.hidden.node_count() < 2000
