"""clingo's solver, clasp, which enforces acyclicity and reachability while it searches.

The formula goes in as aspif text: variables are free atoms and clauses are integrity
constraints. Acyclicity uses clasp's edge statements. Reachability uses recursive rules,
win(i) ← e(i,j) ∧ win(j), which the unfounded-set check keeps from supporting each other.
"""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress

import clingo

from vplan.sat.cnf import Cnf
from vplan.sat.constraints import Acyclic
from vplan.sat.solver import Answer, Solver


def _aspif(cnf: Cnf) -> Iterator[str]:
    yield "asp 1 0 0 incremental\n"
    yield f"1 1 {cnf.top} {' '.join(map(str, range(1, cnf.top + 1)))} 0 0\n"
    for clause in cnf.clauses:
        if len(clause) == 3:  # by far the most common, and twice as fast this way
            yield f"1 0 0 0 3 {-clause[0]} {-clause[1]} {-clause[2]}\n"
        else:
            yield f"1 0 0 0 {len(clause)} {' '.join([str(-literal) for literal in clause])}\n"
    atom, node = cnf.top + 1, 0
    for constraint in cnf.native:
        edges = constraint.graph.edges
        if isinstance(constraint, Acyclic):
            yield from (f"8 {node + i} {node + j} 1 {e}\n" for i, j, e in edges)
            node += constraint.graph.size
            continue
        yield f"1 0 1 {atom + constraint.target} 0 0\n"
        yield from (f"1 0 1 {atom + i} 0 2 {e} {atom + j}\n" for i, j, e in edges if i != j)
        for source, when in constraint.sources:
            yield f"1 0 0 0 {f'2 {when}' if when else 1} {-atom - source}\n"
        atom += constraint.graph.size


def _load(cnf: Cnf, options: list[str], shown: Sequence[int] = ()) -> clingo.Control:
    control = clingo.Control(["--warn=none", *options])
    source, sink = os.pipe()

    def write() -> None:
        with suppress(BrokenPipeError), open(sink, "w", buffering=2**16) as program:
            program.writelines(_aspif(cnf))
            if shown:
                program.write(f"3 {len(shown)} {' '.join(map(str, shown))}\n")
            program.write("0\n")

    # Through a pipe, clasp parses on a second core while the text is still being made, and even
    # a killed process leaves no file behind.
    writer = threading.Thread(target=write)
    writer.start()
    try:
        control.load_aspif([f"/dev/fd/{source}"])
    finally:
        os.close(source)
        writer.join()
    return control


def all_models(
    clauses: Sequence[Sequence[int]], wanted: Sequence[int], limit: int
) -> list[tuple[int, ...]] | None:
    """Each set of wanted variables that is true in some model; None if there are over `limit`."""
    used = dict.fromkeys([*wanted, *(abs(literal) for clause in clauses for literal in clause)])
    number = {variable: position for position, variable in enumerate(used, 1)}
    cnf = Cnf(len(number))
    cnf.extend([number[v] if v > 0 else -number[-v] for v in clause] for clause in clauses)
    shown = range(1, len(wanted) + 1)
    control = _load(cnf, [f"--models={limit + 1 if wanted else 1}", "--project=project"], shown)
    control.solve()  # counting is far quicker than reading the models
    if control.statistics["summary"]["models"]["enumerated"] > limit:
        return None
    models: list[tuple[int, ...]] = []
    control.solve(on_model=lambda m: models.append((*compress(wanted, map(m.is_true, shown)),)))
    return models


class Clasp(Solver):
    """A formula with its native constraints, loaded into clasp."""

    name = "clasp"

    def __init__(self, cnf: Cnf, seed: int) -> None:
        options = ["--models=1", "--eq=0"]
        if seed:
            options += [f"--seed={seed % 2**31}", "--rand-freq=0.01"]
        self._control = _load(cnf, options)

    def add(self, clause: Sequence[int]) -> None:
        with self._control.backend() as backend:
            backend.add_rule([], [-literal for literal in clause])

    def solve(self, wanted: Sequence[int], conflicts: int | None = None) -> Answer:
        settings = self._control.configuration.solve
        assert isinstance(settings, clingo.Configuration)
        settings.solve_limit = "umax" if conflicts is None else str(max(1, conflicts))
        true: list[int] = []
        result = self._control.solve(on_model=lambda m: true.extend(filter(m.is_true, wanted)))
        spent = int(self._control.statistics["solving"]["solvers"]["conflicts"])
        return Answer(result.satisfiable, frozenset(true), spent)

    def close(self) -> None:
        del self._control
