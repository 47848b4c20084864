"""Compare the planner's verdicts with brute force, on seeded random problems."""

from collections import Counter

import oracle
from direct import solve
from random_pddl import RandomPddl

from vplan.space.problem import space_of

MODES = [(s, g) for s in ("strong-cyclic", "strong") for g in ("known", "reached")]
_TABLES = {}


def assert_works(problem, result, semantics, goal):
    decide = oracle.follows(result.plan, lambda state: {problem.sight[state]})
    assert oracle.works(problem, decide, semantics, goal)


def check_least_memory(encoder):
    memories = Counter()
    for seed in range(200):
        problem = oracle.random_corridor(seed) if seed % 5 == 0 else oracle.random_problem(seed)
        semantics, goal = MODES[seed % 4]
        options = {"semantics": semantics, "goal": goal, "encoder": encoder}
        if not oracle.solvable(problem, semantics, goal):
            assert solve(problem, **options).status == "unsolvable", seed
            memories[None] += 1
            continue
        least = next((k for k in (1, 2) if oracle.has_plan(problem, k, semantics, goal)), None)
        result = solve(problem, max_memory=2, minimal=True, **options)
        assert result.memory == least, seed
        if least:
            assert result.minimal
            assert_works(problem, result, semantics, goal)
        else:
            assert (result.status, result.lower_bound) == ("no-plan-within-memory", 3), seed
        if encoder == "auto" and len(problem.moves) < 10:
            result = solve(problem, **options)
            assert_works(problem, result, semantics, goal)
            assert result.lower_bound <= (least or result.memory) <= result.memory, seed
        memories[least or 3] += 1
    assert all(memories[kind] >= 3 for kind in (None, 1, 2, 3))


def check_pddl(problem, explicit, semantics, goal):
    result = solve(problem, semantics=semantics, goal=goal)
    assert result.status == (
        "solved" if oracle.solvable(explicit, semantics, goal) else "unsolvable"
    )
    if result.plan:
        decide = oracle.follows(result.plan, lambda s: explicit.sight[s][0], lambda s: dict(s[1]))
        assert oracle.works(explicit, decide, semantics, goal)
    return result.status


def check_random_pddl(pddl, partial):
    statuses = Counter()
    for seed in range(120):
        model = RandomPddl(seed, partial)
        if model.initial():
            problem = pddl(*model.texts())
            if (seed, partial) not in _TABLES:  # the naive interpreter takes most of the time
                _TABLES[seed, partial] = model.explicit(space_of(problem).can_see)
            explicit = _TABLES[seed, partial]
            if not partial or len(explicit.moves) < 40:
                statuses[check_pddl(problem, explicit, *MODES[seed % 4])] += 1
    assert min(statuses["solved"], statuses["unsolvable"]) >= 15
