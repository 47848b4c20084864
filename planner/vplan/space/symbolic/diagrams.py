"""What vplan needs of oxidd: a manager that fits the limits, and a few ways to build and read."""

import os
import resource
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import reduce
from operator import and_, or_

from oxidd.bcdd import BCDDFunction as Bdd
from oxidd.bcdd import BCDDManager
from oxidd.util import DDMemoryError

from vplan.errors import OutOfRamError, TooLargeError
from vplan.space.facts import Fact, Uncertain, distinct_parts
from vplan.thresholds import thresholds

__all__ = ["Bdd", "Diagrams", "bottom_up", "enough_nodes", "level"]

_BYTES_A_NODE = 32


@contextmanager
def enough_nodes() -> Iterator[None]:
    """Report a full manager as any other lack of RAM."""
    try:
        yield
    except DDMemoryError:
        raise OutOfRamError("the sets of states outgrew the room for their BDDs") from None


class Diagrams:
    """BDDs over numbered variables, with 0 at the top."""

    def __init__(self, variables: int) -> None:
        if variables > 3 * thresholds().diagram_atoms:
            raise TooLargeError("there are too many hidden atoms for sets of states as BDDs")
        self._manager = manager = _manager()
        manager.add_vars(variables)
        self.true, self.false = manager.true(), manager.false()
        self.variables = [manager.var(number) for number in range(variables)]
        self._tidy_at = 2**20

    def tidy(self) -> None:
        """Free the unused nodes now and then. oxidd itself waits until it is full."""
        if self._manager.approx_num_inner_nodes() > self._tidy_at:
            self._manager.gc()
            self._tidy_at = max(2**20, 2 * self._manager.approx_num_inner_nodes())

    def all_of(self, parts: Iterable[Bdd]) -> Bdd:
        """The conjunction."""
        return reduce(and_, bottom_up(parts), self.true)

    def any_of(self, parts: Iterable[Bdd]) -> Bdd:
        """The disjunction."""
        return reduce(or_, bottom_up(parts), self.false)

    def none_and_one(self, parts: Iterable[Bdd]) -> tuple[Bdd, Bdd]:
        """That none of the parts holds, and that exactly one does."""
        none, one = self.true, self.false
        for part in bottom_up(parts):
            none, one = ~part & none, part.ite(none, one)
        return none, one

    def of_formula(self, formula: Uncertain | Fact, of_fact: Callable[[Fact], Bdd]) -> Bdd:
        """A formula of :init."""
        if not isinstance(formula, Uncertain):
            return of_fact(formula)
        parts = [self.of_formula(part, of_fact) for part in distinct_parts(formula)]
        match formula.kind:
            case "not":
                return ~parts[0]
            case "oneof":
                return self.none_and_one(parts)[1]
        return self.any_of(parts) if formula.kind == "or" else self.all_of(parts)

    def pick(self, states: Bdd, choose: Callable[[], bool] = bool) -> dict[int, bool]:
        """Values that satisfy a BDD, whatever the others are. `choose` decides where both do."""
        values = {}
        while branches := states.cofactors():
            high, low = branches
            either = high != self.false and low != self.false
            value = choose() if either else high != self.false
            values[level(states)] = value
            states = high if value else low
        return values


def level(function: Bdd) -> int:
    """The top variable. A constant is below all."""
    top = function.node_var()
    return 2**31 if top is None else top


def bottom_up(parts: Iterable[Bdd]) -> list[Bdd]:
    """The order in which to combine BDDs: each step then mostly adds nodes on top."""
    return sorted(parts, key=level, reverse=True)


def _manager() -> BCDDManager:
    """oxidd reserves address space for all its nodes and threads, and aborts if it gets none."""
    nodes = thresholds().diagram_nodes
    if (allowed := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        nodes = min(nodes, allowed // 8 // _BYTES_A_NODE)
    unset = "OXIDD_STACK_SIZE" not in os.environ  # its default is 1 GB, for a thread that idles
    os.environ.setdefault("OXIDD_STACK_SIZE", str(2**23))
    try:
        return BCDDManager(nodes, min(nodes, 2**18), 1)
    finally:
        if unset:
            os.environ.pop("OXIDD_STACK_SIZE", None)
