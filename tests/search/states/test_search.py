"""The search over states against brute force."""

import random
from collections import Counter

import oracle
import pytest
from verdicts import MODES, check_pddl, check_random_pddl

import vplan

GUIDED = {"listed_transitions": 0, "listing_share": 1e-9, "nearby_moves": 0}
PARTIAL = GUIDED | {"induced_states": 0, "induced_states_an_entry": 0, "plain_pairs": 0}


@pytest.mark.parametrize(
    "settings", [{}, GUIDED, PARTIAL], ids=["listed", "guided", "partial states"]
)
def test_random_pddl(settings, pddl, low_thresholds):
    low_thresholds(settings)
    check_random_pddl(pddl, partial=False)


def random_roads(seed):
    """One-way roads, flat tyres and spares: dead ends, exclusive atoms, and trails."""
    rng = random.Random(seed)
    places = range(rng.randint(4, 8))
    roads = {
        (a, b): rng.random() < 0.6
        for a in places
        for b in places
        if rng.random() < (0.6 if 0 < b - a < 3 else 0.04)
    }
    spares = frozenset(place for place in places if rng.random() < 0.6)
    start = 0, False, False, spares
    moves, agenda = {}, [(start, ())]
    while agenda:
        if (state := agenda.pop()) in moves:
            continue
        at, flat, carried, left = state[0]
        found = {
            f"({'rough' if rough else 'smooth'} l{a} l{b})": [
                (b, f, carried, left) for f in {False, rough}
            ]
            for (a, b), rough in roads.items()
            if a == at and not flat
        }
        found |= {f"(load l{at})": [(at, flat, True, left - {at})]} if at in left else {}
        found |= {"(mend)": [(at, False, False, left)]} if carried else {}
        moves[state] = {action: [(t, ()) for t in after] for action, after in found.items()}
        agenda += [t for after in moves[state].values() for t in after]

    def atoms(at, flat, carried, left):
        return frozenset(
            [
                f"(at l{at})",
                *["(flat)"] * flat,
                *["(carried)"] * carried,
                *(f"(spare l{n})" for n in left),
            ]
        )

    sight = {state: (atoms(*state[0]), ()) for state in moves}
    explicit = oracle.Explicit(
        [(start, ())], moves, sight, {s for s in moves if s[0][0] == places[-1]}
    )
    init = [f"({'r' if rough else 's'} l{a} l{b})" for (a, b), rough in roads.items()]
    objects = " ".join(f"l{place}" for place in places)
    facts = " ".join([*init, *sorted(atoms(*start))])
    return f"(:objects {objects}) (:init {facts}) (:goal (at l{places[-1]}))", explicit


ROADS = """(:predicates (at ?a) (r ?a ?b) (s ?a ?b) (spare ?a) (flat) (carried))
(:action rough :parameters (?a ?b) :precondition (and (at ?a) (r ?a ?b) (not (flat)))
  :effect (and (not (at ?a)) (at ?b) (oneof (and) (flat))))
(:action smooth :parameters (?a ?b) :precondition (and (at ?a) (s ?a ?b) (not (flat)))
  :effect (and (not (at ?a)) (at ?b)))
(:action load :parameters (?a) :precondition (and (at ?a) (spare ?a))
  :effect (and (carried) (not (spare ?a))))
(:action mend :precondition (carried) :effect (and (not (carried)) (not (flat))))"""


@pytest.mark.parametrize("settings", [GUIDED, PARTIAL], ids=["guided", "partial states"])
def test_dead_ends_are_learnt_soundly(settings, pddl, low_thresholds):
    low_thresholds(settings)
    statuses = Counter()
    for seed in range(150):
        instance, explicit = random_roads(seed)
        statuses[check_pddl(pddl(ROADS, instance), explicit, *MODES[seed % 4])] += 1
    assert min(statuses["solved"], statuses["unsolvable"]) >= 30


def test_a_plan_with_exponentially_many_states(pddl):
    """Each of 60 spares may be used or left behind."""
    places = [f"l{n}" for n in range(61)]
    init = [f"(r l{n} l{n + 1}) (spare l{n + 1})" for n in range(60)]
    problem = pddl(
        ROADS, f"(:objects {' '.join(places)}) (:init (at l0) {' '.join(init)}) (:goal (at l60))"
    )
    result = vplan.solve(problem)
    assert result.status == "solved"
    assert {run.outcome for run in vplan.simulate(problem, result.plan, runs=50)} == {"goal"}
