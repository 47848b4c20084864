"""What the formula's work costs, in steps of effort. A step is some 10 microseconds."""

from vplan.search.shared.strategy import Effort, Stalled
from vplan.space.explored import Explored

LISTED = 0.2
"""A transition of a listing."""
WALKED = 0.3
"""A transition of a run or of the validator's walk."""
ENCODED = 0.8
"""A transition that is explored, tested for safety and put into an arena."""
EDGE = 0.4
"""An edge of the policy graph that is encoded and loaded."""
FORMULA = 200
"""Starting a solver."""
FREE_STEPS = 30
"""For each start on a map, so many steps of runs are free: any strategy must take some such."""
MOST_PAIRS = 250_000
"""More pairs than this are validated a set at a time, so they cost no more."""


def weight(explored: Explored) -> float:
    """How many plain transitions one is worth, for states of many atoms are slow to copy."""
    if explored.space.task is None or not explored.states:
        return 1
    return 1 + len(explored.states[0]) / 15


def conflict(edges: int) -> float:
    """A conflict in the solver. On a large graph, propagating along the edges is nearly all."""
    return max(6 + edges / 2000, edges / 700)


def afford(effort: Effort, price: float) -> None:
    """Pay for work before it is done. If that is not possible, pay nothing and raise `Stalled`."""
    if price > effort.left:
        raise Stalled
    effort.left -= price
