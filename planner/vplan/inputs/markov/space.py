"""The one state space of all Markov models. States are numbers."""

import os
import re
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from vplan.errors import InputError, did_you_mean
from vplan.space.interface import NOTHING_SENSED, STOP, Observation, Sensed, StateSpace
from vplan.space.problem import Problem

View = frozenset[str]
"""Atoms such as ``fuel=3``. A Boolean variable is an atom by itself, where it is true."""


class Model(NamedTuple):
    """A model without its probabilities. It is an MDP if it has neither `views` nor `signals`."""

    starts: Sequence[int]
    choices: Sequence[Mapping[str, Sequence[int]]]
    """For each state, the outcomes of each of its actions."""
    describe: Callable[[int], str]
    values: Callable[[int], Mapping[str, object]]
    """The variables of a state, which tell it from every other."""
    views: Sequence[View] | None = None
    """What is seen in each state, as in PRISM."""
    signals: Mapping[str, Sequence[Collection[str]]] | None = None
    """What each action may observe on entering each state, as in a .pomdp file."""
    aliases: Mapping[str, str] | None = None
    """For a running agent: the atom that each single name or number stands for."""


def atoms(values: Mapping[str, object]) -> View:
    """The values of variables as atoms."""
    return frozenset(
        name if value is True else f"{name}={value}"
        for name, value in values.items()
        if value is not False
    )


def action_name(name: str) -> str:
    """The name of an action in rules, where "stop" is the plan's own word."""
    return f"({name})" if name == STOP else name


def markov_problem(
    kind: str, file: str, model: Model, goals: Collection[int], warnings: Sequence[str] = ()
) -> Problem:
    """The problem of reaching one of the goals."""
    endings = r"(\.(pomdp|mdp|drn|prism|nm|pm))?(\.(gz|xz|bz2))?$"
    name = re.sub(endings, "", os.path.basename(file), flags=re.IGNORECASE)
    return Problem(kind, name, lambda mode: MarkovSpace(model, goals, mode), warnings, "reached")


class MarkovSpace(StateSpace):
    """A view is tested with ``when``, and a signal with ``sensed``."""

    def __init__(self, model: Model, goals: Collection[int], observe: str | None) -> None:
        hidden = model.views is not None or model.signals is not None
        self.observe = (observe or "declared") if hidden else "all"
        self.states = range(len(model.choices))
        self.values = model.values
        self._goals = goals
        self.aliases = model.aliases or {}
        self.signals = model.signals is not None and self.observe != "all"
        """Whether the agent learns by signals, and not by views."""
        self._model = model

    def initial_states(self) -> Sequence[int]:
        return list(self._model.starts)

    def actions(self, state: int) -> Sequence[str]:
        return list(self._model.choices[state])

    def successors(self, state: int, action: str) -> Sequence[int]:
        return list(self._model.choices[state].get(action, ()))

    def is_goal(self, state: int) -> bool:
        return state in self._goals

    def seen(self, state: int) -> View:
        if self.observe == "all":
            return atoms(self.values(state))
        return frozenset() if self._model.views is None else self._model.views[state]

    def describe(self, state: int) -> str:
        return self._model.describe(state)

    def sensed(self, action: str, state: int) -> Sequence[Sensed]:
        if self._model.signals is None:
            return NOTHING_SENSED
        return [((atom, True),) for atom in self._model.signals[action][state]]

    @cached_property
    def visible(self) -> View:
        """The atoms that are seen in some state."""
        return frozenset().union(*map(self.seen, self.states))

    def can_see(self, atom: str) -> bool:
        return atom in self.visible

    def can_sense(self, atom: str) -> bool:
        return atom.startswith("obs=") and atom in self.aliases

    def read(self, report: Any, last_action: str | None, kept: Hashable) -> tuple[Observation, Any]:
        if self.signals:
            if last_action is None:
                return (frozenset(), ()), None
            if not self.can_sense(atom := self._atom("obs", report)):
                raise InputError(f"'{report}' is no observation of the model")
            return (frozenset(), ((atom, True),)), None
        if isinstance(report, Mapping):
            view = atoms(report)
        elif isinstance(report, Collection) and not isinstance(report, str):
            view = frozenset(report)
        elif report is None or report in self.visible:
            view = frozenset(() if report is None else [report])
        else:
            view = frozenset([self._atom("state" if self.observe == "all" else "obs", report)])
        for atom in sorted(view - self.visible):
            hint = did_you_mean(atom, self.visible)
            raise InputError(f"'{atom}' is in no observation of the model{hint}")
        return (view, ()), None

    def _atom(self, variable: str, value: object) -> str:
        atom = f"{variable}={str(value).removeprefix(f'{variable}=')}"
        return self.aliases.get(atom, atom)
