"""A .pomdp file as a planning problem. Of each probability, only whether it is positive matters."""

import re
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

from vplan.errors import InputError, did_you_mean
from vplan.files import read_text
from vplan.inputs.pomdp_parser import Model, Parser, numbering
from vplan.space.interface import STOP, Observation, Sensed, StateSpace
from vplan.space.problem import Problem


def read_pomdp(file: str, goal_states: Sequence[str | int]) -> Problem:
    """The problem of reaching one of the goal states."""
    model = Parser(read_text(file), file).model()
    if isinstance(goal_states, str | int):
        goal_states = [goal_states]
    wanted = [name for entry in goal_states for name in re.findall(r"[^\s,]+", str(entry))]
    if not wanted:
        hint = "no state is rewarded"
        if model.rewarded:
            hint = f"the rewarded states are: {', '.join(model.rewarded[:50])}"
        raise InputError(f"a .pomdp file has no goal, so give --goal-states; {hint}", file)
    numbers, goals = numbering(model.states), set()
    for name in wanted:
        if name not in numbers:
            raise InputError(f"there is no goal state '{name}'{did_you_mean(name, numbers)}", file)
        goals.add(numbers[name])
    name = re.sub(r"\.pomdp(\.gz|\.xz)?$", "", Path(file).name, flags=re.IGNORECASE)
    return Problem("pomdp", name, lambda mode: PomdpSpace(model, goals, mode), goal="reached")


class PomdpSpace(StateSpace):
    """An action senses the atom ``obs=NAME``. Before the first action nothing is observed."""

    def __init__(self, model: Model, goals: set[int], observe: str | None) -> None:
        self.observe = observe or "declared"
        self._model, self._goals = model, goals
        # "stop" is the plan's own word.
        self._actions = {
            f"({name})" if name == STOP else name: n for n, name in enumerate(model.actions)
        }
        self._signals: list[Sensed] = [((f"obs={name}", True),) for name in model.observations]

    def initial_states(self) -> Sequence[int]:
        return list(self._model.start)

    def actions(self, state: int) -> Sequence[str]:
        return list(self._actions)

    def successors(self, state: int, action: str) -> Sequence[int]:
        number = self._actions.get(action)
        return () if number is None else list(self._model.transitions[number][state])

    def is_goal(self, state: int) -> bool:
        return state in self._goals

    def seen(self, state: int) -> frozenset[str]:
        return frozenset([f"state={self.describe(state)}"] if self.observe == "all" else ())

    def describe(self, state: int) -> str:
        return self._model.states[state]

    def sensed(self, action: str, state: int) -> Sequence[Sensed]:
        return [self._signals[n] for n in self._model.emissions[self._actions[action]][state]]

    def can_see(self, atom: str) -> bool:
        return self.observe == "all" and atom.startswith("state=")

    def can_sense(self, atom: str) -> bool:
        return ((atom, True),) in self._signals

    def read(self, report: Any, last_action: str | None, kept: Hashable) -> tuple[Observation, Any]:
        if self.observe == "all":
            return (frozenset([f"state={report}"]), ()), None
        if last_action is None:
            return (frozenset(), ()), None
        numbers = numbering(self._model.observations)
        if (name := str(report).removeprefix("obs=")) not in numbers:
            raise InputError(f"'{report}' is no observation of the model")
        return (frozenset(), self._signals[numbers[name]]), None
