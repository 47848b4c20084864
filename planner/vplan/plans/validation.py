"""The verdict on a plan, and the steps of an execution."""

from array import array
from dataclasses import dataclass, field
from typing import NamedTuple

from vplan.plans.rule import Matcher
from vplan.space.interface import Sensed, State, StateSpace

Pair = tuple[State, int, Sensed]
"""A state and a memory state. What was just sensed counts as part of the state."""


class Graph(NamedTuple):
    """The pairs that a plan reaches. The first `starts` of them are initial.

    Pair n leads to ``heads[first[n]:first[n + 1]]``, with a head for each outcome and signal.
    """

    starts: int
    first: "array[int]"
    heads: "array[int]"


class Step(NamedTuple):
    """One moment of an execution. `rule` counts from 0; it and `action` are None if none holds."""

    state: str
    seen: tuple[str, ...]
    sensed: dict[str, bool]
    memory: int
    rule: int | None
    action: str | None


@dataclass(frozen=True)
class Validation:
    """A verdict on a plan; true if the plan is valid.

    `cause` is one of hidden-atom, no-rule, inapplicable-action, stop-outside-goal, trap-cycle
    and, under strong semantics, cycle. `execution` is a shortest one that shows it.
    """

    valid: bool
    cause: str | None = None
    message: str = "the plan is valid"
    execution: tuple[Step, ...] = ()
    pairs: int = 0
    _states: tuple[State, ...] = field(default=(), repr=False, compare=False)
    _graph: Graph | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.valid


def failing_states(validation: Validation) -> tuple[State, ...]:
    """The states of the failing execution themselves."""
    return validation._states


def walked_graph(validation: Validation) -> Graph | None:
    """The graph of a valid plan, if every pair was walked as it is."""
    return validation._graph


def step_at(space: StateSpace, matcher: Matcher, pair: Pair, ended: bool = False) -> Step:
    """What the controller sees and does at a pair. It does nothing if the execution has `ended`."""
    state, memory, sensed = pair
    seen = space.seen(state)
    rule = None if ended else matcher.first(memory, (seen, sensed))
    action = None if rule is None else matcher.rules[rule].action
    return Step(space.describe(state), tuple(sorted(seen)), dict(sensed), memory, rule, action)
