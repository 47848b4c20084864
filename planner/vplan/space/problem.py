"""A loaded problem, as users hold it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from vplan.space.interface import StateSpace

if TYPE_CHECKING:
    from vplan.inputs.pddl.model import Model


class Problem:
    """A problem that `vplan.load` has read. `domain`, `name` and `warnings` are for reading."""

    def __init__(
        self,
        domain: str,
        name: str,
        make_space: Callable[[str | None], StateSpace],
        warnings: Sequence[str] = (),
        goal: str = "known",
        make_model: "Callable[[], Model] | None" = None,
    ) -> None:
        self.domain = domain
        self.name = name
        self.warnings = tuple(warnings)
        self._make_space = make_space
        self._make_model = make_model
        self._spaces: dict[str | None, StateSpace] = {}
        self._goal = goal
        self._memory: int | None = None

    def __repr__(self) -> str:
        return f"<vplan.Problem {self.name} of {self.domain}>"


def space_of(problem: Problem, observe: str | None = None) -> StateSpace:
    """The problem's state space under an observation mode, by default its own."""
    if observe not in problem._spaces:
        space = problem._make_space(observe)
        problem._spaces[observe] = problem._spaces.setdefault(space.observe, space)
    return problem._spaces[observe]


def default_goal(problem: Problem) -> str:
    """The goal mode that the problem's format calls for."""
    return problem._goal


def labelled_memory(problem: Problem) -> int | None:
    """The memory in the label that the problem was loaded by, such as 3 in ``11-3``."""
    return problem._memory


def label_memory(problem: Problem, memory: int | None) -> Problem:
    """Record the memory in a row's label."""
    problem._memory = memory
    return problem
