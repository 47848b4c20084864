"""python-sat's solvers, with their quirks evened out."""

import random
from collections import deque
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from pysat.solvers import Cadical195, SolverNames, pysolvers
from pysat.solvers import Solver as Backend

from vplan.errors import OptionError, TooLargeError, did_you_mean
from vplan.sat.cnf import Clause, Clauses
from vplan.sat.solver import MAX_CONFLICTS, Answer, Solver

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


def _backend(name: str, phase: bool | None = None, **options: bool) -> Any:
    backend = Backend(name=getattr(SolverNames, name)[0], **options)  # it takes only the aliases
    if phase is not None and name == DEFAULT:
        backend.configure({"reverse": 1, "stabilizeonly": 1, "phase": int(phase)})
    return backend


def _feed(backend: Any, blocks: Iterable[Iterable[Clause]], seed: int = 0) -> None:
    """The seed shuffles each block of clauses, for few of these solvers take a seed themselves."""
    shuffle, add = random.Random(seed).shuffle, backend.solver.add_clause
    # Loading is most of a run with ve, and python-sat's wrapper round this call a fifth of that.
    if isinstance(backend.solver, Cadical195) and hasattr(pysolvers, "cadical195_add_cl"):
        add = partial(pysolvers.cadical195_add_cl, backend.solver.cadical)
    for block in blocks:
        if seed:
            shuffle(block := list(block))
        deque(map(add, block), maxlen=0)


class PySat(Solver):
    """A solver that frees the clauses as it takes them. See `vplan.sat.start`."""

    def __init__(
        self, clauses: Clauses, name: str, seed: int, phase: bool | None, once: bool
    ) -> None:
        self.name, self._seed = resolve(name), seed
        self._refuted = clauses.has_empty  # some solvers raise on an empty clause
        self._trivial = not clauses  # and some crash on no clause at all
        self._conflicts, self._used = 0, False
        self._kissat = self.name.startswith("kissat")
        # Kissat can be asked only once, and is then loaded again from a copy.
        self._copy = Clauses(clauses) if self._kissat and not once else None
        # Lingeling takes no budget, so another solver says whether a question is within it.
        self._scout = None
        if self.name == "lingeling" and not once:
            self._scout = PySat(Clauses(clauses), DEFAULT, seed, phase, once)
        self._backend = _backend(self.name, phase)
        if not self._refuted:
            _feed(self._backend, clauses.drain(), seed)

    def add(self, clause: Sequence[int]) -> None:
        self._trivial = False
        if self._scout is not None:
            self._scout.add(clause)
        if not clause:
            self._refuted = True
        elif self._copy is not None:
            self._copy.append(clause)
        if not self._refuted and not (self._kissat and self._used):
            self._backend.add_clause(clause)

    def solve(self, wanted: Sequence[int], conflicts: int | None = None) -> Answer:
        if self._refuted or self._trivial:
            return Answer(not self._refuted)
        if self._kissat and self._used:
            assert self._copy is not None
            self._backend.delete()
            self._backend = _backend(self.name)
            _feed(self._backend, Clauses(self._copy).drain(), self._seed)
        self._used, spent = True, 0
        if conflicts is None:
            satisfiable = self._backend.solve()
        elif self._scout is not None:
            within, _, spent = self._scout.solve((), conflicts)
            satisfiable = None if within is None else self._backend.solve()
        else:
            self._backend.conf_budget(min(max(1, conflicts), MAX_CONFLICTS))
            satisfiable = self._backend.solve_limited()  # solve() reports "unknown" as False
            spent = self._conflicts_since_last()
        if not satisfiable:
            self._refuted = satisfiable is not None
            return Answer(satisfiable, conflicts=spent)
        model = self._backend.get_model() or []
        true = frozenset(v for v in wanted if v <= len(model) and model[v - 1] > 0)
        return Answer(True, true, spent)

    def _conflicts_since_last(self) -> int:
        if self._kissat:  # it keeps no statistics
            return 0
        before, self._conflicts = self._conflicts, int(self._backend.accum_stats()["conflicts"])
        return self._conflicts - before

    def close(self) -> None:
        self._backend.delete()
        if self._scout is not None:
            self._scout.close()


def refutation(clauses: Clauses, phase: bool | None = None) -> list[str] | None:
    """The lines of CaDiCaL's DRAT proof that the clauses have no model, or None if they do."""
    if clauses.has_empty:
        return ["0"]
    with _backend(DEFAULT, phase, with_proof=True) as backend:
        _feed(backend, clauses.drain())
        if backend.solve():
            return None
        lines: list[str] = backend.get_proof()
    if "0" not in lines:
        raise TooLargeError("the solver's log is cut short; is the temporary folder full?")
    del lines[lines.index("0") + 1 :]
    return lines
