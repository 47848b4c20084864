"""Every solver behind the one interface, on the inputs that some of them mishandle."""

import os

import pytest
from pysat.examples.genhard import PHP
from pysat.solvers import SolverNames

from vplan.sat import clasp, start
from vplan.sat.cnf import Cnf
from vplan.sat.constraints import Acyclic, Digraph
from vplan.sat.pipe import as_file
from vplan.sat.pysat import resolve

ALIASES = {k: v for k, v in vars(SolverNames).items() if isinstance(v, tuple) and k != "cryptosat"}
SOLVERS = [*ALIASES, "clasp"]


def loaded(name, clauses, **options):
    cnf = Cnf(max((abs(literal) for clause in clauses for literal in clause), default=0))
    cnf.extend(clauses)
    if name == "clasp":
        cnf.native.append(Acyclic(Digraph(1)))
    return start(cnf, name, **options)


def test_every_spelling_of_a_solver_is_known():
    assert all(resolve(alias) == name for name, aliases in ALIASES.items() for alias in aliases)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_can_be_asked_again_and_again(name):
    with loaded(name, [[1, 2], [3, -3], [4, 4]], seed=7) as solver:
        assert 4 in solver.solve([4]).true
        solver.add([-1])
        assert solver.solve([1, 2], conflicts=100)[:2] == (True, {2})
        solver.add([-2])
        assert solver.solve([]).satisfiable is False
        solver.add([3])
        assert solver.solve([], conflicts=1).satisfiable is False


@pytest.mark.parametrize("name", SOLVERS)
def test_no_clause_and_the_empty_clause(name):
    with loaded(name, []) as solver:
        assert solver.solve([]).satisfiable is True
        solver.add([])
        assert solver.solve([]).satisfiable is False
    with loaded(name, [[1], [], [2]], once=True) as solver:
        assert solver.solve([1]).satisfiable is False


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_keeps_to_its_budget(name):
    with loaded(name, PHP(12).clauses) as solver:
        assert solver.solve([], conflicts=20).satisfiable is None
    with loaded(name, PHP(5).clauses) as solver:
        assert solver.solve([], conflicts=2**32 + 1).satisfiable is False


def test_an_empty_clause_before_more_than_a_pipe_holds():
    with loaded("clasp", [[], *([v, -v - 1] for v in range(1, 20_000))]) as solver:
        assert solver.solve([]).satisfiable is False


def test_an_error_in_clasps_parser_is_raised(monkeypatch):
    def program(cnf, shown):
        yield "asp 1 0 0\nnonsense\n"
        while True:
            yield "1 0 0 0 1 1\n" * 10_000

    monkeypatch.setattr(clasp, "_aspif", program)
    with pytest.raises(RuntimeError):
        loaded("clasp", [[1]])


def test_an_error_in_making_the_text_is_raised():
    def parts():
        yield "half"
        raise MemoryError

    descriptors = len(os.listdir("/dev/fd"))
    with pytest.raises(MemoryError), as_file(parts()) as path, open(path) as stream:
        assert stream.read() == "half"
    assert len(os.listdir("/dev/fd")) == descriptors
