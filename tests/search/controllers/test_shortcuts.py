"""The envelope and the quotient against brute force."""

import math
from collections import Counter

import oracle
import pytest
from random_pddl import RandomPddl
from verdicts import MODES, check_least_memory

import vplan
from vplan.api import make_context
from vplan.search.controllers.envelope import Envelope
from vplan.search.controllers.whole import WholeGraph
from vplan.search.shared.options import Options
from vplan.search.shared.result import Record
from vplan.search.shared.strategy import Bound, Effort, Unsolvable

ENVELOPE = {"envelope_states": 1, "round_work": 0}
PATHS = {
    "envelope": ENVELOPE | {"sampled_starts": 1, "run_steps": 1},
    "envelope-propagator": ENVELOPE | {"thin": -1},
    "quotient": {"first_classes": 2, "quotient_share": 0.99, "models_a_depth": 2},
}


@pytest.mark.parametrize(
    "path", ["envelope", "quotient", pytest.param("envelope-propagator", marks=pytest.mark.long)]
)
def test_the_least_memory_and_unsolvability(path, low_thresholds):
    low_thresholds(PATHS[path])
    check_least_memory("auto")


def context_of(problem, **options):
    return make_context(problem, Options(**options), Record(lambda *_: None))


def has_plan(strategy, problem, memory, **options):
    context = context_of(problem, **options)
    finding = strategy(context).turn(memory, Effort(math.inf))
    return not isinstance(finding, Bound | Unsolvable)


@pytest.mark.kernels
def test_the_quotient_with_dead_ends(low_thresholds):
    low_thresholds(PATHS["quotient"])
    answers = Counter()
    for seed in range(150):
        problem, (semantics, goal) = oracle.random_problem(seed), MODES[seed % 4]
        for moves in problem.moves.values():
            moves.update({action: list(outcomes)[:1] for action, outcomes in moves.items()})
        found = has_plan(Envelope, vplan.load(problem), 1, semantics=semantics, goal=goal)
        assert found == oracle.has_plan(problem, 1, semantics, goal), seed
        answers[found] += 1
    assert answers[True] > 20 < answers[False]


@pytest.mark.parametrize(
    "settings",
    [PATHS["quotient"], PATHS["envelope"] | {"few_starts": 0, "starts_a_pair": 0}],
    ids=["quotient", "drawn-starts"],
)
def test_sensing_against_the_whole_formula(settings, pddl, low_thresholds):
    answers = Counter()
    models = (RandomPddl(seed, partial=True) for seed in range(70))
    problems = [model.texts() for model in models if model.doubts and model.initial()]
    expected = [has_plan(WholeGraph, pddl(*texts), 1, encoder="propagator") for texts in problems]
    low_thresholds(settings)
    for texts, answer in zip(problems, expected, strict=True):
        assert has_plan(Envelope, pddl(*texts), 1) == answer, texts
        answers[answer] += 1
    assert answers[True] > 5 < answers[False]


def test_the_formula_stops_when_its_effort_is_spent_and_goes_on_later():
    context = context_of(vplan.load("emptymiddle", 30))
    envelope = Envelope(context)
    assert envelope.turn(2, Effort(50)) is None
    assert context.explored.transitions < 200
    assert envelope.turn(2, Effort(math.inf)).memory == 2
