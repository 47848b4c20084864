"""The belief search against brute force."""

import oracle
import pytest
from verdicts import assert_works, check_least_memory, check_random_pddl

import vplan

PATHS = {
    "beliefs": {"formula_first": 0},
    "beliefs-unguided": {"formula_first": 0, "guide_transitions": 0, "shortest_work": 0},
}


@pytest.mark.parametrize("path", PATHS)
def test_the_least_memory_and_unsolvability(path, low_thresholds):
    low_thresholds(PATHS[path])
    check_least_memory("auto")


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
    low_thresholds(PATHS["beliefs"] | {"first_effort": 1, "narrow_choices": 0})
    for seed in range(300):
        problem, goal = oracle.random_problem(seed, 10), ("known", "reached")[seed % 2]
        for state, moves in problem.moves.items():  # retries make cycles that hide traps
            for action in moves:
                moves[action] = sorted({*moves[action], state})
        result = vplan.solve(problem, goal=goal)
        assert (result.plan is not None) == oracle.solvable(problem, "strong-cyclic", goal), seed
        if result.plan:
            assert_works(problem, result, "strong-cyclic", goal)


@pytest.mark.parametrize("settings", [{}, PATHS["beliefs-unguided"]], ids=["default", "unguided"])
def test_random_pddl(settings, pddl, low_thresholds):
    low_thresholds(settings)
    check_random_pddl(pddl, partial=True)
