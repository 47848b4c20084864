"""On random problems, every statement is true and the cause is the most basic one."""

from collections import Counter

import oracle
import pytest
from claims import Claims, kind_of
from random_pddl import RandomPddl, text
from verdicts import MODES

import vplan
from vplan.space.problem import space_of

SCANT = [
    {},
    {"explain_effort": 12, "explain_starts": 2},
    {"explain_effort": 60, "explain_starts": 2},
]


def seeds(quick, long):
    return [range(quick), pytest.param(range(quick, long), marks=pytest.mark.long)]


def judge(lines, claims, complete, kinds, seed):
    try:
        if lines:
            claims.check(lines)
            kinds[kind_of(lines)] += 1
        if complete:
            assert kind_of(lines) == claims.most_basic_cause()
    except AssertionError as error:
        raise AssertionError("\n".join([f"seed {seed}", *lines])) from error


@pytest.mark.parametrize("settings", SCANT[:2])
@pytest.mark.parametrize("some", seeds(400, 2000))
def test_python_domains(why, low_thresholds, some, settings):
    low_thresholds(settings)
    kinds = Counter()
    for seed in some:
        problem, modes = oracle.random_problem(seed, 7), MODES[seed % 4]
        if not oracle.solvable(problem, *modes):
            lines = why(vplan.load(problem), *modes)
            judge(lines, Claims(problem, *modes), not settings, kinds, seed)
    assert len(kinds) == 5 or (settings and len(kinds) >= 3), kinds


@pytest.mark.parametrize("settings", SCANT[::2])
@pytest.mark.parametrize("some", seeds(50, 250))
def test_pddl(why, pddl, low_thresholds, some, settings):
    low_thresholds(settings)
    kinds = Counter()
    for seed in some:
        model, modes = RandomPddl(seed, partial=seed % 3 > 0), MODES[seed % 4]
        if not model.initial():
            continue
        problem = pddl(*model.texts())
        tables = model.explicit(space_of(problem).can_see)
        if len(tables.moves) < 60 and not oracle.solvable(tables, *modes):
            # Every variable ranges over a and b at least.
            claims = Claims(tables, *modes, lambda state: set(map(text, state[0])), "ab")
            judge(why(problem, *modes), claims, not settings, kinds, seed)
    assert kinds["reach"] >= 10, kinds
