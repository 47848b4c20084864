"""Run a plan against chance."""

import random
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from vplan.errors import InputError, OptionError
from vplan.files import StrPath
from vplan.inputs.load import paired
from vplan.plans.plan import Plan
from vplan.plans.player import Player
from vplan.plans.validation import Pair, Step
from vplan.space.facts import Uncertain, fact_name
from vplan.space.interface import State, StateSpace
from vplan.space.listing import MAX_INITIAL_STATES
from vplan.space.problem import space_of
from vplan.space.starts import Starts
from vplan.space.task_space import TaskSpace


@dataclass(frozen=True)
class Run:
    """One execution. `outcome` is "goal", "step-limit", or a cause as in `Validation`."""

    outcome: str
    steps: tuple[Step, ...]

    @property
    def length(self) -> int:
        """The number of actions taken."""
        return len(self.steps) - 1


def simulate(
    problem: Any,
    plan: Plan | StrPath,
    *,
    start: int | str | None = None,
    seed: int = 0,
    runs: int = 1,
    max_steps: int = 100_000,
    any_instance: bool = False,
) -> list[Run]:
    """Run a plan, with all outcomes equally likely.

    `start` is the number of an initial state, from 0, or its text, or some of its atoms. Without
    it each run starts at random.
    """
    if runs < 1 or max_steps < 0:
        raise OptionError("there must be at least one run, and no negative limit on its steps")
    loaded, found = paired(problem, plan, any_instance)
    space, chance = space_of(loaded, found.observe), random.Random(seed)
    draw, player = _starts(space, start), Player(space, found)
    atoms = len(space.draw_start(random.Random(0))) if space.task else 0
    play = lru_cache(1_000_000 // (10 + atoms))(
        lambda pair: (player.step(pair), player.following(pair))
    )

    def run() -> Run:
        pair: Pair = draw(chance), 0, ()
        steps = []
        for _ in range(max_steps + 1):
            step, following = play(pair)
            steps.append(step)
            if isinstance(following, str):
                return Run(following, tuple(steps))
            pair = chance.choice(following)
        return Run("step-limit", tuple(steps))

    return [run() for _ in range(runs)]


def _starts(space: StateSpace, start: int | str | None) -> Callable[[random.Random], State]:
    """How to draw one of the starts that are meant."""
    if start is None:
        return space.draw_start
    text, count = str(start), space.count_starts()
    found: Sequence[State] = ()
    if space.task is None and isinstance(start, str):
        found = [state for state in space.initial_states() if space.describe(state) == start]
    elif space.task is not None and not text.isdecimal():
        atoms = {space.spelling(atom) for atom in re.findall(r"\([^()]*\)", text) or [text]}
        if narrowed := _having(space, atoms - {"(no atom is true)"}):
            return narrowed.draw_start
    if not found and text.isdecimal() and len(text) < 20 and count <= MAX_INITIAL_STATES:
        found = space.initial_states()[int(text) : int(text) + 1]
    if found:
        return lambda chance: chance.choice(found)
    number = f"a number from 0 to {count - 1}, or " * (count <= MAX_INITIAL_STATES)
    example = space.describe(space.draw_start(random.Random(0)))[:100]
    raise InputError(
        f"no initial state matches '{start}'; give {number}a state such as '{example}'"
    )


def _having(space: StateSpace, atoms: set[str]) -> StateSpace | None:
    """The space with only the start that has just these atoms, or else all that have them."""
    assert space.task is not None
    starts = space.task.starts
    uncertain = {fact_name(fact): fact for fact in starts.open_atoms}
    certain = {fact_name(space.task.atoms[atom]) for atom in starts.certain}
    if not atoms <= certain.union(uncertain):
        return None
    true = [fact for name, fact in uncertain.items() if name in atoms]
    false = [Uncertain("not", [fact]) for name, fact in uncertain.items() if name not in atoms]
    for wanted in ([*true, *false], true) if atoms >= certain else (true,):
        constraints = [*starts.constraints, Uncertain("and", wanted)]
        if (fewer := Starts(starts.certain, starts.open_atoms, constraints)).count:
            return TaskSpace(replace(space.task, starts=fewer), space.observe)
    return None
