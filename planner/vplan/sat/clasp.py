"""clingo's solver, clasp, which enforces acyclicity and reachability while it searches.

The formula goes in as aspif text: variables are free atoms and clauses are integrity
constraints. Acyclicity uses clasp's edge statements. Reachability uses recursive rules,
win(i) ← e(i,j) ∧ win(j), which the unfounded-set check keeps from supporting each other.
"""

from collections.abc import Iterator, Sequence
from itertools import compress

import clingo

from vplan.errors import TooLargeError
from vplan.sat.cnf import Cnf
from vplan.sat.columns import Column, rows
from vplan.sat.constraints import Acyclic
from vplan.sat.pipe import as_file
from vplan.sat.solver import MAX_CONFLICTS, Answer, Solver

MAX_ATOMS = 2**28 - 2
"""clasp's own limit."""


def _aspif(cnf: Cnf, shown: Sequence[int]) -> Iterator[str]:
    yield "asp 1 0 0 incremental\n"
    if cnf.top:
        yield f"1 1 {cnf.top} {' '.join(map(str, range(1, cnf.top + 1)))} 0 0\n"
    yield from cnf.clauses.text("1 0 0 0 ", negated=True)
    atom, node = cnf.top + 1, 0
    for constraint in cnf.native:
        if isinstance(constraint, Acyclic):
            i, j, e = constraint.graph.columns
            yield _each("8 %d %d 1 %d\n", i.plus(node), j.plus(node), e)
            node += constraint.graph.size
            continue
        i, j, e = constraint.graph.without_loops().columns
        yield f"1 0 1 {atom + constraint.target} 0 0\n"
        yield _each("1 0 1 %d 0 2 %d %d\n", i.plus(atom), e, j.plus(atom))
        for source, when in constraint.sources:
            yield f"1 0 0 0 {f'2 {when}' if when else 1} {-atom - source}\n"
        atom += constraint.graph.size
    if shown:
        yield f"3 {len(shown)} {' '.join(map(str, shown))}\n"
    yield "0\n"


def _each(line: str, *columns: Column) -> str:
    return line * len(columns[0]) % tuple(rows(*columns))


def _load(cnf: Cnf, options: list[str], shown: Sequence[int] = ()) -> clingo.Control:
    if (atoms := cnf.top + sum(native.graph.size for native in cnf.native)) > MAX_ATOMS:
        raise TooLargeError(f"{atoms:,} atoms are more than clasp's limit of {MAX_ATOMS:,}")
    control = clingo.Control(["--warn=none", *options])
    with as_file(_aspif(cnf, shown)) as program:
        control.load_aspif([program])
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
        limit = "umax" if conflicts is None else min(max(1, conflicts), MAX_CONFLICTS)
        settings.solve_limit = str(limit)
        true: list[int] = []
        result = self._control.solve(on_model=lambda m: true.extend(filter(m.is_true, wanted)))
        spent = int(self._control.statistics["solving"]["solvers"]["conflicts"])
        return Answer(result.satisfiable, frozenset(true), spent)

    def close(self) -> None:
        del self._control
