"""A plan as a sequence of actions, where it is one."""

import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from vplan.errors import InputError, UnsupportedError
from vplan.plans import sequence_file
from vplan.plans.plan import Plan
from vplan.plans.player import Player
from vplan.plans.validation import Pair, failing_states
from vplan.plans.validator import check
from vplan.space.interface import State, StateSpace
from vplan.space.problem import Problem, default_goal

_GLANCES = 5
"""So many random executions are compared first, since a branching plan may be slow to walk."""
_INSTEAD = "so it is no sequence of actions; export it as .py or .h"


def sequence(problem: Problem, space: StateSpace, plan: Plan) -> str:
    """The actions of one execution, validated as a plan by themselves.

    Where executions end as they enter the goal, a longer one may have to be taken.
    """
    player, chance = Player(space, plan), random.Random(0)
    some = [_execution(player, [space.draw_start(chance)], chance) for _ in range(_GLANCES)]
    actions = max(some, key=len)
    for other in some:
        if not _starts_with(actions, other):
            raise UnsupportedError(f"{_parting(actions, other)}, {_INSTEAD}")
    if plan.semantics != "strong" and not check(space, replace(plan, semantics="strong"), False):
        raise UnsupportedError(f"the plan may loop until it is lucky, {_INSTEAD}")
    while True:
        alone = replace(Plan(**sequence_file.fields(actions, problem)), observe=plan.observe)
        if verdict := check(space, replace(alone, goal=plan.goal)):
            break
        other = _execution(player, failing_states(verdict), chance)
        if plan.goal == "reached" and len(other) > len(actions) and _starts_with(other, actions):
            actions = other
        else:
            raise UnsupportedError(f"{_parting(actions, other)}, {_INSTEAD}")
    if plan.goal != default_goal(problem) and not check(space, alone):
        raise UnsupportedError(f"the plan may only pass through the goal, {_INSTEAD}")
    text = sequence_file.dumps(actions)
    with suppress(InputError):
        if sequence_file.parse(text, "", space) == actions:
            return text
    raise UnsupportedError("an action has a name that a .plan file cannot hold; export .py or .h")


def _execution(player: Player, states: Sequence[State], chance: random.Random) -> list[str]:
    """The plan's actions from the first state, passing through the others as far as it can."""
    pair: Pair = states[0], 0, ()
    actions: list[str] = []
    while not isinstance(following := player.following(pair), str):
        actions.append(player.action(pair))
        wanted = states[len(actions) : len(actions) + 1]
        pair = chance.choice([other for other in following if other[0] in wanted] or following)
    return actions


def _starts_with(actions: list[str], first: list[str]) -> bool:
    return actions[: len(first)] == first


def _parting(one: list[str], other: list[str]) -> str:
    cause = "what the plan does depends on what it observes"
    for number, (first, second) in enumerate(zip([*one, "stop"], [*other, "stop"], strict=False)):
        if first != second:
            return f"{cause} (step {number} is {first} in one execution and {second} in another)"
    return cause
