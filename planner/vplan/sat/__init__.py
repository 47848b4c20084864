"""Formulas, and one interface to python-sat's solvers and to clasp, which also takes graphs."""

from typing import TYPE_CHECKING

from vplan.sat.solver import Answer, Solver

if TYPE_CHECKING:
    from vplan.sat.cnf import Cnf

__all__ = ["Answer", "Solver", "start"]


def start(
    cnf: "Cnf", name: str, seed: int = 0, phase: bool | None = None, once: bool = False
) -> Solver:
    """Load a formula: into clasp if it has native constraints, else into the named solver.

    The solver takes the clauses over, so the formula cannot be read afterwards. `phase` says that
    the first variables decide all others, and which value to try first. `once` promises a single
    call, with no budget.
    """
    if cnf.native:
        from vplan.sat.clasp import Clasp

        return Clasp(cnf, seed)
    from vplan.sat.pysat import PySat

    return PySat(cnf.clauses, name, seed, phase, once)
