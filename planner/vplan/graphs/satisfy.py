"""Solve a CNF with graph constraints, and check the model before anyone sees it."""

from collections.abc import Sequence
from dataclasses import dataclass

from vplan.solvers import start
from vplan.errors import OptionError, VplanError
from vplan.graphs.cnf import Clause, Cnf
from vplan.graphs.constraints import Constraint, holds
from vplan.graphs.encoding import BYTES_PER_CLAUSE, Encoding, Method


@dataclass(frozen=True)
class Instance:
    """Clauses over the variables 1..`variables`, and constraints each with its method."""

    variables: int
    clauses: Sequence[Clause]
    constraints: Sequence[tuple[Constraint, Method]]

    def encodings(self, ram: float) -> list[Encoding]:
        """The constraints' encodings, which together must fit in `ram` bytes."""
        result = []
        for constraint, method in self.constraints:
            result.append(Encoding(constraint, method, ram))
            ram -= result[-1].size.clauses * BYTES_PER_CLAUSE
        return result

    def encode(self, encodings: Sequence[Encoding]) -> Cnf:
        """The whole formula."""
        cnf = Cnf(self.variables)
        cnf.extend(self.clauses)
        for encoding in encodings:
            encoding.write(cnf)
        return cnf


@dataclass(frozen=True)
class Verdict:
    """A model, or None if there is none, with the size of what was solved."""

    model: list[int] | None
    method: str
    solver: str
    width: int | None
    variables: int
    clauses: int


def satisfy(instance: Instance, solver: str | None, seed: int, ram: float) -> Verdict:
    """Decide an instance."""
    encodings = instance.encodings(ram)
    cnf = instance.encode(encodings)
    if solver and any(method.encoder == "propagator" for _, method in instance.constraints):
        raise OptionError("the propagator runs in clasp, so it takes no other solver")
    variables = range(1, instance.variables + 1)
    with start(cnf, solver, seed) as session:
        answer = session.solve(variables)
    model = None
    if answer.satisfiable:
        model = [v if v in answer.true else -v for v in variables]
        _check(instance, set(model))
    elif answer.satisfiable is None:
        raise VplanError("the solver stopped without an answer")
    methods = dict.fromkeys(str(encoding.method) for encoding in encodings)
    widths = [encoding.size.width for encoding in encodings if encoding.size.width is not None]
    return Verdict(
        model,
        "; ".join(methods) or "plain clauses",
        session.name,
        max(widths, default=None),
        cnf.top,
        len(cnf.clauses),
    )


def _check(instance: Instance, model: set[int]) -> None:
    if any(map(model.isdisjoint, instance.clauses)):
        raise VplanError("the solver's model fails a clause")
    if not all(holds(constraint, model.__contains__) for constraint, _ in instance.constraints):
        raise VplanError("the solver's model fails a graph constraint")
