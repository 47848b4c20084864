"""What a formula costs in RAM, wherever it is held.

The figures were measured on clauses of three literals, once they are loaded. A solver needs more
as it learns, and the RAM limit is watched for that.
"""

from typing import NamedTuple


class Footprint(NamedTuple):
    """Bytes for each clause and for each variable."""

    clause: int
    variable: int


FLAT = Footprint(17, 12)
"""Our own arrays, on the way to a file."""
CIRCUIT = Footprint(64, 12)
"""The same while tuned ve builds them."""
LISTS = Footprint(200, 0)
"""A python-sat formula."""
CLASP = Footprint(75, 470)
CADICAL = Footprint(115, 200)
KISSAT = Footprint(60, 150)
"""MiniSat and its descendants need a little less."""


def of_solver(name: str) -> Footprint:
    """The footprint in one of python-sat's solvers, by any of its names."""
    return CADICAL if name.lower().startswith(("cad", "cd")) else KISSAT
