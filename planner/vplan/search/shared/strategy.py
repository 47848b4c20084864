"""The one interface of the strategies: resumable, paid in effort, and reporting what they find."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from vplan.plans.plan import Plan
from vplan.search.shared.context import Context


class Unsolvable(Exception):
    """It is proved that no plan exists with any memory. The argument says why."""


class Stalled(Exception):
    """A strategy has used up its effort without an answer."""


@dataclass
class Effort:
    """A budget in steps of work, never in seconds, so that every run takes the same course."""

    left: float

    def spend(self, steps: float) -> None:
        """Pay for work, or raise `Stalled`."""
        self.left -= steps
        if self.left < 0:
            raise Stalled


class Bound(NamedTuple):
    """It is proved that every plan needs at least this many memory states."""

    memory: int


class Strategy(ABC):
    """A way to search. What it has learnt stays when its effort runs out, for its next turn."""

    def __init__(self, context: Context) -> None:
        self.context = context

    @abstractmethod
    def search(self, memory: int, effort: Effort) -> Plan | Bound:
        """A validated plan or a bound. May raise `Unsolvable` or `Stalled`.

        `memory` is the size of plan to decide, for a strategy that can aim at one.
        """

    def turn(self, memory: int, effort: Effort) -> Plan | Bound | Unsolvable | None:
        """A plan, a bound or a proof; None if the effort runs out first."""
        try:
            return self.search(memory, effort)
        except Unsolvable as proof:
            return proof
        except Stalled:
            return None
