"""Counting and drawing the initial states without listing them, against a naive listing."""

import random
from collections import Counter
from itertools import pairwise

import pytest
from random_pddl import RandomPddl

import vplan
from vplan.space.problem import space_of
from vplan.space.symbolic.space import symbolic


@pytest.mark.parametrize(
    "settings",
    [{"atoms_by_hand": 0}, {}, {"atoms_by_hand": 0, "diagram_atoms": 0}],
    ids=["bdd", "by hand", "solver"],
)
def test_counts_extremes_and_draws(settings, pddl, low_thresholds):
    low_thresholds(settings)
    for seed in range(80):
        model = RandomPddl(seed, partial=True)
        if expected := model.initial():
            starts = space_of(pddl(*model.texts())).task.starts
            listed = starts.listed
            assert starts.count == len(listed) == len(set(listed)) == len(expected)
            atoms = starts.open_atoms.items()
            assert {frozenset(fact for fact, atom in atoms if atom in s) for s in listed} == {
                frozenset(fact for fact, _ in atoms if fact in state) for state in expected
            }
            assert starts.possible == frozenset.union(*listed)
            assert starts.sure == frozenset.intersection(*listed)
            assert {starts.draw(random.Random(n)) for n in range(300)} == set(listed)


def chain(length, shuffled=False):
    """No two neighbours are both lit. The states are counted by Fibonacci's numbers."""
    names = [f"o{n}" for n in random.Random(1).sample(range(length), length)]
    init = [f"(or (not (lit {a})) (not (lit {b})))" for a, b in pairwise(names)]
    if shuffled:
        random.Random(2).shuffle(init)
    instance = f"(:objects {' '.join(sorted(names))}) (:init {' '.join(init)}) (:goal (done))"
    return "(:predicates (lit ?o) (done)) (:action finish :effect (done))", instance


def test_draws_are_uniform(pddl):
    space, chance = space_of(pddl(*chain(7))), random.Random(0)
    counts = Counter(space.draw_start(chance) for _ in range(34 * 200))
    assert len(counts) == 34 and min(counts.values()) > 150 and max(counts.values()) < 250


def test_the_order_of_the_atoms_is_not_that_of_the_file(pddl):
    space = space_of(pddl(*chain(90, shuffled=True)))
    assert space.count_starts() == 7540113804746346429
    assert symbolic(space, space.task).starts.hidden.node_count() <= 2 * 90


def test_only_what_needs_the_list_is_refused(pddl):
    problem = pddl(*chain(90))
    assert vplan.solve(problem).memory == 1
    result = vplan.solve(problem, encoder="ve")
    assert result.status == "gave-up" and "one by one" in result.reason
