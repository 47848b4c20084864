"""Every encoder against brute force, on seeded random problems."""

from collections import Counter

import oracle
import pytest
from direct import solve
from verdicts import MODES, assert_works, check_least_memory

NAMED = [
    {"encoder": encoder, "constraint": constraint, "as_published": published}
    for constraint, encoders in (
        ("reachability", ("ve", "explicit", "propagator")),
        ("acyclicity", ("ve", "tc", "tr", "propagator")),
    )
    for encoder in encoders
    for published in (False, True)
] + [{"encoder": "ve", "order": "min-fill", "solver": "glucose"}]


@pytest.mark.parametrize("options", NAMED, ids=lambda options: "-".join(map(str, options.values())))
@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 100), marks=pytest.mark.long)])
def test_each_encoder_decides_the_memory(options, seeds):
    verdicts = Counter()
    for seed in seeds:
        problem, (semantics, goal) = oracle.random_problem(seed), MODES[seed % 4]
        if options.get("constraint") == "reachability":
            semantics = "strong-cyclic"
        memory = 1 + seed % 3
        result = solve(problem, memory=memory, semantics=semantics, goal=goal, **options)
        expected = oracle.has_plan(problem, memory, semantics, goal)
        assert (result.plan is not None) == expected, seed
        assert options["encoder"] in result.stats["method"]
        if expected:
            assert result.memory <= memory
            assert_works(problem, result, semantics, goal)
        elif result.status == "unsolvable":
            assert not oracle.solvable(problem, semantics, goal), seed
        verdicts[expected] += 1
    assert min(verdicts[True], verdicts[False]) >= len(seeds) / 5


@pytest.mark.parametrize("encoder", ["ve", pytest.param("propagator", marks=pytest.mark.long)])
def test_the_least_memory_and_unsolvability(encoder):
    check_least_memory(encoder)
