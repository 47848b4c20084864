"""The validator on sets of states against the one that walks pair by pair."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from direct import solve
from random_hidden import as_pddl, with_dead_ends
from random_pddl import RandomPddl
from verdicts import MODES

from vplan.plans.rule import Matcher
from vplan.plans.symbolic_walk import SymbolicWalk
from vplan.plans.validation import failing_states
from vplan.plans.walk import Walk
from vplan.space.problem import space_of
from vplan.space.symbolic.space import symbolic

ENDLESS = ("trap-cycle", "cycle")


def mutated(plan, actions, rng):
    rules = list(plan.rules)
    position = rng.randrange(len(rules))
    rule, memory = rules[position], rng.randrange(plan.memory)
    rules[position : position + 1] = rng.choice(
        [
            [],
            [replace(rule, action="stop", next=None)],
            [replace(rule, action=rng.choice(actions), next=memory)],
            [replace(rule, action=rng.choice(actions), next=rule.memory)],
            [replace(rule, when={}, sensed={})],
        ]
    )
    semantics, goal = rng.choice(MODES)
    return replace(plan, rules=tuple(rules), semantics=semantics, goal=goal)


def assert_real(space, verdict):
    """The execution starts at a start, takes the plan's steps, and ends in its fault."""
    states, steps = failing_states(verdict), verdict.execution
    assert states[0] in space.initial_states() and steps[0].memory == 0
    for state, step, following in zip(states, steps, states[1:], strict=False):
        assert following in space.successors(state, step.action)
    last = steps[-1]
    assert {
        "no-rule": lambda: last.rule is None,
        "stop-outside-goal": lambda: last.action == "stop" and not space.is_goal(states[-1]),
        "inapplicable-action": lambda: not space.successors(states[-1], last.action),
    }.get(verdict.cause, lambda: last in steps[:-1])()


def compare(space, plan):
    matcher = Matcher(plan.rules, space)
    expected = Walk(space, plan, matcher, True).run()
    found = SymbolicWalk(space, symbolic(space, space.task), plan, matcher, True).run()
    assert found.valid == expected.valid
    if expected.valid or expected.cause in ENDLESS:
        assert (found.cause, found.pairs) == (expected.cause, expected.pairs)
    else:
        assert found.cause not in ENDLESS and len(found.execution) == len(expected.execution)
    if not found:
        assert_real(space, found)
    return found.cause


@pytest.mark.parametrize(
    "seeds", [range(120), pytest.param(range(120, 600), marks=pytest.mark.long)]
)
def test_both_validators_agree(seeds, pddl, low_thresholds):
    low_thresholds({"shrinking_effort": 300, "relation_nodes": 4})
    causes = Counter()
    for seed in seeds:
        rng, model = random.Random(seed), RandomPddl(seed, partial=True)
        if seed % 2 and model.initial():
            problem = pddl(*model.texts())
        else:
            sensors = rng.choice(["always", "looks", "none"])
            problem = pddl(*as_pddl(with_dead_ends(seed, rng.random() < 0.5), sensors)[:2])
        plan, space = solve(problem).plan, space_of(problem)
        if plan and space.task.actions:
            assert compare(space, plan) is None
            causes.update(
                compare(space, mutated(plan, [*space.task.actions], rng)) for _ in range(12)
            )
    assert len(causes) == 6 and min(causes.values()) >= 3, causes
