"""python-sat's solvers, with their quirks evened out."""

import random
from collections.abc import Sequence

from pysat.solvers import Solver as Backend
from pysat.solvers import SolverNames

from vplan.errors import OptionError, did_you_mean
from vplan.sat.cnf import Cnf
from vplan.sat.solver import Answer, Solver

DEFAULT = "cadical195"

_SHORT_NAMES = {
    "kissat": "kissat404",
    "cadical": "cadical195",
    "glucose": "glucose42",
    "minisat": "minisat22",
}


def resolve(name: str | None) -> str:
    """python-sat's name for a solver, from any of its spellings."""
    spellings = {
        spelling: solver
        for solver, aliases in vars(SolverNames).items()
        if isinstance(aliases, tuple) and solver != "cryptosat"  # which needs another package
        for spelling in (solver, *aliases)
    } | _SHORT_NAMES
    wanted = (name or DEFAULT).lower()
    if wanted not in spellings:
        hint = did_you_mean(wanted, spellings) or f"; try {', '.join(_SHORT_NAMES)}"
        raise OptionError(f"there is no solver '{name}'{hint}")
    return spellings[wanted]


class PySat(Solver):
    """The seed shuffles the clauses, for few of these solvers take a seed themselves."""

    def __init__(self, cnf: Cnf, name: str | None, seed: int, phase: bool | None) -> None:
        self.name = resolve(name)
        self._clauses = list(cnf.clauses)
        if seed:
            random.Random(seed).shuffle(self._clauses)
        self._refuted = not all(self._clauses)  # some solvers raise on an empty clause
        self._backend = Backend(name=self.name)
        if phase is not None and self.name == DEFAULT:
            self._backend.configure({"reverse": 1, "stabilizeonly": 1, "phase": int(phase)})
        self._used = False
        self._conflicts = 0
        self._load()

    def _load(self) -> None:
        if not self._refuted:
            add = self._backend.solver.add_clause
            for clause in self._clauses:
                add(clause)

    def add(self, clause: Sequence[int]) -> None:
        self._clauses.append(clause)
        if not clause:
            self._refuted = True
        elif not self.name.startswith("kissat"):
            self._backend.add_clause(clause)

    def solve(self, wanted: Sequence[int], conflicts: int | None = None) -> Answer:
        if self._refuted or not self._clauses:
            return Answer(not self._refuted)
        if self._used and self.name.startswith("kissat"):  # it can be asked only once
            self._backend.delete()
            self._backend = Backend(name=self.name)
            self._load()
        self._used = True
        spent = 0
        if conflicts is None or self.name == "lingeling":
            satisfiable = self._backend.solve()
        else:
            self._backend.conf_budget(max(1, conflicts))
            satisfiable = self._backend.solve_limited()  # solve() reports "unknown" as False
            spent = self._conflicts_since_last()
        if not satisfiable:
            return Answer(satisfiable, conflicts=spent)
        model = self._backend.get_model() or []
        true = frozenset(v for v in wanted if v <= len(model) and model[v - 1] > 0)
        return Answer(True, true, spent)

    def _conflicts_since_last(self) -> int:
        if self.name.startswith("kissat"):  # it keeps no statistics
            return 0
        before, self._conflicts = self._conflicts, self._backend.accum_stats()["conflicts"]
        return self._conflicts - before

    def close(self) -> None:
        self._backend.delete()
