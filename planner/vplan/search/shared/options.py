"""All the options of a search, checked against each other."""

from dataclasses import dataclass

from vplan.errors import OptionError, check_choice
from vplan.graphs.method import Method
from vplan.limits import Limits
from vplan.space.interface import GOAL_MODES, OBSERVE_MODES, SEMANTICS

PREFERENCES = ("memory", "steps")


@dataclass(frozen=True)
class Options:
    """See `vplan.solve`. None leaves a choice to the problem."""

    memory: int | None = None
    max_memory: int | None = None
    minimal: bool = False
    semantics: str = "strong-cyclic"
    goal: str | None = None
    observe: str | None = None
    constraint: str | None = None
    encoder: str = "auto"
    order: str = "min-degree"
    as_published: bool = False
    solver: str | None = None
    seed: int = 0
    limits: Limits = Limits()  # noqa: RUF009 (it is frozen)
    prefer: str = "memory"

    def __post_init__(self) -> None:
        check_modes(self.semantics, self.goal, self.observe)
        check_choice("prefer", self.prefer, PREFERENCES)
        for name in ("memory", "max_memory"):
            value = getattr(self, name)
            if value is not None and (type(value) is not int or value < 1):
                raise OptionError(f"{name} must be a whole number, 1 or more, not {value!r}")
        if self.memory and self.max_memory:
            raise OptionError("give either the memory or a maximum for it, not both")
        if self.strong and (self.constraint == "reachability" or self.encoder == "explicit"):
            raise OptionError("strong plans need acyclicity: use ve, tc, tr or the propagator")
        self.method()

    @property
    def strong(self) -> bool:
        """Whether cycles are forbidden."""
        return self.semantics == "strong"

    @property
    def automatic(self) -> bool:
        """Whether any sound shortcut is allowed."""
        return self.encoder == "auto" and not self.as_published

    def method(self) -> Method:
        """How to encode the graph constraint."""
        method = Method(self.encoder, self.constraint, self.order, self.as_published)
        return method.for_solver(self.solver)


def check_modes(semantics: str | None, goal: str | None, observe: str | None) -> None:
    """Check the three modes that say what counts as a plan."""
    for name, value, choices in (
        ("semantics", semantics, SEMANTICS),
        ("goal", goal, GOAL_MODES),
        ("observe", observe, OBSERVE_MODES),
    ):
        if value is not None:
            check_choice(name, value, choices)
