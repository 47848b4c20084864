"""Every encoder and every shortcut against brute force, on seeded random problems."""

import random
from collections import Counter

import oracle
import pytest
from random_pddl import RandomPddl

import vplan
from vplan.space.problem import space_of

MODES = [(s, g) for s in ("strong-cyclic", "strong") for g in ("known", "reached")]

NAMED = [
    {"encoder": encoder, "constraint": constraint, "as_published": published}
    for constraint, encoders in (
        ("reachability", ("ve", "explicit", "propagator")),
        ("acyclicity", ("ve", "tc", "tr", "propagator")),
    )
    for encoder in encoders
    for published in (False, True)
] + [{"encoder": "ve", "order": "min-fill", "solver": "glucose"}]

ENVELOPE = {"search.envelope.FIRST_STATES": 1, "search.envelope.ROUND_WORK": 0}
PATHS = {
    "default": {},
    "envelope": ENVELOPE
    | {"search.candidates.SAMPLED_STARTS": 1, "search.candidates.RUN_STEPS": 1},
    "envelope-propagator": ENVELOPE | {"graphs.encoding.THIN": -1},
    "quotient": {
        "search.quotient.FIRST_CLASSES": 2,
        "search.quotient.WORTHWHILE": 0.99,
        "search.quotient.TRIES": 2,
    },
    "beliefs": {"search.planner.FORMULA_FIRST": 0},
    "beliefs-unguided": {
        "search.planner.FORMULA_FIRST": 0,
        "search.belief_guide.LISTED_TRANSITIONS": 0,
        "search.belief_replanner.SHORTEST_WORK": 0,
    },
    "stalling": {
        "search.planner.FORMULA_EFFORT": 5,
        "search.planner.BELIEF_EFFORT": 5,
        "search.candidates.NARROW": 0,
    },
}


def assert_works(problem, result, semantics, goal):
    decide = oracle.follows(result.plan, lambda state: {problem.sight[state]})
    assert oracle.works(problem, decide, semantics, goal)


@pytest.mark.parametrize("options", NAMED, ids=lambda options: "-".join(map(str, options.values())))
def test_each_encoder_decides_the_memory(options):
    verdicts = Counter()
    for seed in range(100):
        problem, (semantics, goal) = oracle.random_problem(seed), MODES[seed % 4]
        if options.get("constraint") == "reachability":
            semantics = "strong-cyclic"
        memory = 1 + seed % 3
        result = vplan.solve(problem, memory=memory, semantics=semantics, goal=goal, **options)
        expected = oracle.has_plan(problem, memory, semantics, goal)
        assert (result.plan is not None) == expected, seed
        assert options["encoder"] in result.stats["method"]
        if expected:
            assert result.memory <= memory
            assert_works(problem, result, semantics, goal)
        elif result.status == "unsolvable":
            assert not oracle.solvable(problem, semantics, goal), seed
        verdicts[expected] += 1
    assert min(verdicts[True], verdicts[False]) >= 20


@pytest.mark.parametrize("path", [*PATHS, "ve", "propagator"])
def test_the_least_memory_and_unsolvability(path, low_thresholds):
    low_thresholds(PATHS.get(path, {}))
    encoder, memories = "auto" if path in PATHS else path, Counter()
    for seed in range(200):
        problem = oracle.random_corridor(seed) if seed % 5 == 0 else oracle.random_problem(seed)
        semantics, goal = MODES[seed % 4]
        options = {"semantics": semantics, "goal": goal, "encoder": encoder}
        if not oracle.solvable(problem, semantics, goal):
            assert vplan.solve(problem, **options).status == "unsolvable", seed
            memories[None] += 1
            continue
        least = next((k for k in (1, 2) if oracle.has_plan(problem, k, semantics, goal)), None)
        result = vplan.solve(problem, max_memory=2, minimal=True, **options)
        assert result.memory == least, seed
        if least:
            assert result.minimal
            assert_works(problem, result, semantics, goal)
        else:
            assert (result.status, result.lower_bound) == ("no-plan-within-memory", 3), seed
        if path in PATHS and len(problem.moves) < 10:
            result = vplan.solve(problem, **options)
            assert_works(problem, result, semantics, goal)
            assert result.lower_bound <= (least or result.memory) <= result.memory, seed
        memories[least or 3] += 1
    assert all(memories[kind] >= 3 for kind in (None, 1, 2, 3))


def test_hidden_states_take_turns(low_thresholds):
    """Each key works in one hidden state, and only sometimes. The belief never changes."""
    low_thresholds(PATHS["beliefs"])
    moves = {s: {key: [s, "open"] if key == s else [s] for key in "abc"} for s in "abc"}
    sight = dict.fromkeys("abc", "shut") | {"open": "open"}
    problem = oracle.Explicit(list("abc"), moves | {"open": {}}, sight, {"open"})
    result = vplan.solve(problem)
    assert (result.memory, result.minimal) == (3, True)
    moves["c"]["c"] = ["c"]
    problem = oracle.Explicit(list("abc"), moves | {"open": {}}, sight, {"open"})
    assert vplan.solve(problem).status == "unsolvable"


def test_nondeterministic_beliefs(low_thresholds):
    low_thresholds(
        PATHS["beliefs"] | {"search.planner.FORMULA_EFFORT": 1, "search.candidates.NARROW": 0}
    )
    for seed in range(300):
        problem, goal = oracle.random_problem(seed, 10), ("known", "reached")[seed % 2]
        for state, moves in problem.moves.items():  # retries make cycles that hide traps
            for action in moves:
                moves[action] = sorted({*moves[action], state})
        result = vplan.solve(problem, goal=goal)
        assert (result.plan is not None) == oracle.solvable(problem, "strong-cyclic", goal), seed
        if result.plan:
            assert_works(problem, result, "strong-cyclic", goal)


GUIDED = {"search.observable.LISTED_TRANSITIONS": 0, "search.guided.NEARBY_MOVES": 0}
FORGETTING = GUIDED | {
    "search.observable.POLICY_STATES": -1,
    "plans.validator.PLAIN_PAIRS": 0,
    "plans.validator.PLAIN_PAIRS_PER_RULE": 0,
}


def check_pddl(problem, explicit, semantics, goal):
    result = vplan.solve(problem, semantics=semantics, goal=goal)
    assert result.status == (
        "solved" if oracle.solvable(explicit, semantics, goal) else "unsolvable"
    )
    if result.plan:
        decide = oracle.follows(result.plan, lambda s: explicit.sight[s][0], lambda s: dict(s[1]))
        assert oracle.works(explicit, decide, semantics, goal)
    return result.status


@pytest.mark.parametrize(
    ("partial", "settings"),
    [
        (False, {}),
        (False, GUIDED),
        (False, FORGETTING),
        (True, {}),
        (True, PATHS["beliefs-unguided"]),
    ],
    ids=["listed", "guided", "forgetting", "sensing", "sensing-unguided"],
)
def test_random_pddl(partial, settings, pddl, low_thresholds):
    low_thresholds(settings)
    statuses = Counter()
    for seed in range(120):
        model = RandomPddl(seed, partial)
        if model.initial():
            problem = pddl(*model.texts())
            explicit = model.explicit(space_of(problem).can_see)
            if not partial or len(explicit.moves) < 40:
                statuses[check_pddl(problem, explicit, *MODES[seed % 4])] += 1
    assert min(statuses["solved"], statuses["unsolvable"]) >= 15


def random_roads(seed):
    """One-way roads, flat tyres and spares: dead ends, exclusive atoms, and trails to forget."""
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


@pytest.mark.parametrize("settings", [GUIDED, FORGETTING], ids=["guided", "forgetting"])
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
