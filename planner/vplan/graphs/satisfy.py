"""Solve a CNF with graph constraints, and check the model before anyone sees it."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from vplan.errors import VplanError
from vplan.graphs.encoding import Encoding
from vplan.graphs.method import Method
from vplan.sat import footprint, start
from vplan.sat.cnf import Clauses, Cnf
from vplan.sat.constraints import Constraint, holds


@dataclass(frozen=True)
class Instance:
    """Clauses over the variables 1..`variables`, and constraints each with its method."""

    variables: int
    clauses: Clauses
    constraints: Sequence[tuple[Constraint, Method]]
    warnings: tuple[str, ...] = ()

    def encodings(self, ram: float, holder: footprint.Footprint) -> list[Encoding]:
        """The constraints' encodings, which together must fit in `ram` bytes."""
        result = []
        for constraint, method in self.constraints:
            result.append(Encoding(constraint, method, ram, holder))
            ram -= result[-1].ram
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
    """A model, or None if there is none. `stats` has the method, the sizes and the times."""

    model: list[int] | None
    stats: dict[str, Any]
    warnings: tuple[str, ...] = ()


def satisfy(instance: Instance, solver: str | None, seed: int, ram: float) -> Verdict:
    """Decide an instance. It is solved only once, which suits Kissat."""
    clock, solver = [time.perf_counter()], solver or "kissat"
    encodings = instance.encodings(ram, footprint.of_solver(solver))
    cnf = instance.encode(encodings)
    clock.append(time.perf_counter())
    variables = range(1, instance.variables + 1)
    with start(cnf, solver, seed, once=True) as loaded:
        clock.append(time.perf_counter())
        answer = loaded.solve(variables)
        clock.append(time.perf_counter())
    model = None
    if answer.satisfiable:
        model = [v if v in answer.true else -v for v in variables]
        _check(instance, set(model))
    elif answer.satisfiable is None:
        raise VplanError("the solver stopped without an answer")
    graphs = [constraint.graph for constraint, _ in instance.constraints]
    widths = [encoding.size.width for encoding in encodings if encoding.size.width is not None]
    methods = dict.fromkeys(str(e.method) for e in encodings if e.method.via)
    phases = zip(("encode", "load", "solve"), pairwise(clock), strict=True)
    stats = {
        "vertices": max((graph.size for graph in graphs), default=None),
        "edges": max((graph.edge_count for graph in graphs), default=None),
        "width": max(widths, default=None),
        "variables": cnf.top,
        "clauses": len(cnf.clauses),
        "method": "; ".join(methods) or "plain clauses",
        "solver": loaded.name,
        "seconds": {phase: round(end - begin, 4) for phase, (begin, end) in phases},
    }
    return Verdict(model, stats, instance.warnings)


def _check(instance: Instance, model: set[int]) -> None:
    if any(map(model.isdisjoint, instance.clauses)):
        raise VplanError("the solver's model fails a clause")
    if not all(holds(constraint, model.__contains__) for constraint, _ in instance.constraints):
        raise VplanError("the solver's model fails a graph constraint")
