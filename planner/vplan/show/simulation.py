"""Run a plan against chance."""

import random
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from vplan.errors import InputError, OptionError
from vplan.files import StrPath
from vplan.inputs.load import paired
from vplan.plans.plan import Plan
from vplan.plans.rule import Matcher
from vplan.plans.validation import Pair, Step, step_at
from vplan.space.interface import State, StateSpace
from vplan.space.problem import space_of


@dataclass(frozen=True)
class Run:
    """One execution. `outcome` is "goal", "step-limit", or a cause as in `Validation`."""

    outcome: str
    steps: tuple[Step, ...]

    @property
    def length(self) -> int:
        """The number of actions taken."""
        return len(self.steps) - 1


class Player:
    """Plays a plan one pair at a time."""

    def __init__(self, space: StateSpace, plan: Plan) -> None:
        self._space, self._plan = space, plan
        self._matcher = Matcher(plan.rules, space)

    def play(self, pair: Pair) -> tuple[Step, list[Pair] | str]:
        """The step at a pair, and the pairs that may follow or else how the execution ends."""
        space, state = self._space, pair[0]
        ended = self._plan.goal == "reached" and space.is_goal(state)
        step = step_at(space, self._matcher, pair, ended)
        if step.rule is None:
            return step, "goal" if ended else "no-rule"
        rule = self._matcher.rules[step.rule]
        if rule.next is None:
            return step, "goal" if space.is_goal(state) else "stop-outside-goal"
        following = [
            (outcome, rule.next, sensed)
            for outcome in space.successors(state, rule.action)
            for sensed in space.sensed(rule.action, outcome)
        ]
        return step, following or "inapplicable-action"


def simulate(
    problem: Any,
    plan: Plan | StrPath,
    *,
    start: int | str | None = None,
    seed: int = 0,
    runs: int = 1,
    max_steps: int = 100_000,
) -> list[Run]:
    """Run a plan, with all outcomes equally likely.

    `start` is the number of an initial state, from 0, or its text, or some of its atoms. Without
    it each run starts at random.
    """
    if runs < 1 or max_steps < 0:
        raise OptionError("there must be at least one run, and no negative limit on its steps")
    loaded, found = paired(problem, plan)
    space, chance = space_of(loaded, found.observe), random.Random(seed)
    starts, play = _starts(space, start), cache(Player(space, found).play)

    def run() -> Run:
        pair: Pair = chance.choice(starts), 0, ()
        steps = []
        for _ in range(max_steps + 1):
            step, following = play(pair)
            steps.append(step)
            if isinstance(following, str):
                return Run(following, tuple(steps))
            pair = chance.choice(following)
        return Run("step-limit", tuple(steps))

    return [run() for _ in range(runs)]


def _starts(space: StateSpace, start: int | str | None) -> list[State]:
    states = list(space.initial_states())
    if start is None:
        return states
    matching: Iterable[State] = ()
    if isinstance(start, str):
        if named := [state for state in states if space.describe(state) == start]:
            return named
        if space.task is not None and not start.isdecimal():
            atoms = [space.spelling(atom) for atom in re.findall(r"\([^()]*\)", start) or [start]]
            matching = (s for s in states if all(atom in space.describe(s) for atom in atoms))
    if str(start).isdecimal():
        matching = states[int(start) : int(start) + 1]
    if found := list(matching):
        return found
    raise InputError(
        f"no initial state matches '{start}'; give a number from 0 to {len(states) - 1},"
        f" or a state such as '{space.describe(states[0])[:100]}'"
    )
