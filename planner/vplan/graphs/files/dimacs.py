"""DIMACS CNF. Lines that are no clauses go to the readers of the two graph formats."""

import os
from collections.abc import Iterator

from vplan.files import StrPath, read_text
from vplan.graphs.encoding import Method
from vplan.graphs.files.gnf import GnfReader
from vplan.graphs.files.graphsat import GraphSatReader, graph_lines
from vplan.graphs.files.lines import INTEGER, Cursor
from vplan.graphs.satisfy import Instance
from vplan.sat.cnf import Clause, Cnf

MAX_CNF_BYTES = 2**31


def read_instance(path: StrPath, method: Method) -> Instance:
    """A file's clauses and constraints."""
    cursor = Cursor(os.fspath(path))
    graphsat, gnf = GraphSatReader(cursor), GnfReader(cursor)
    clauses: list[Clause] = []
    unfinished: list[int] = []
    declared, ended = 0, False
    for cursor.line, line in enumerate(read_text(path, MAX_CNF_BYTES).rstrip().split("\n"), 1):
        if not (words := line.split()):
            continue
        if words[0] == "c":
            graphsat.read(words[1:])
        elif words[0] == "%":  # SATLIB's files end with this and a lone 0
            ended = True
        elif words[0] == "p":
            declared = _header(cursor, words)
        elif line.lstrip()[0].isalpha():
            gnf.read(words)
        elif not (ended and words == ["0"]):
            for literal in _literals(cursor, words):
                if literal:
                    unfinished.append(literal)
                else:
                    clauses.append(unfinished)
                    unfinished = []
    if cursor.variables is None:
        raise cursor.error("the file has no line 'p cnf VARIABLES CLAUSES'")
    if unfinished:
        raise cursor.error("the last clause does not end with 0; is the file cut short?")
    if len(clauses) != declared:
        raise cursor.error(f"'p cnf' declares {declared} clauses, but the file has {len(clauses)}")
    constraints = graphsat.finish() + gnf.finish()
    return Instance(cursor.variables, clauses, [(c, method) for c in constraints])


def _header(cursor: Cursor, words: list[str]) -> int:
    if cursor.variables is not None:
        raise cursor.error("this is a second 'p' line")
    if len(words) > 1 and words[1] != "cnf":
        raise cursor.unsupported(f"p {words[1]}")
    variables, clauses = cursor.integers(words[2:], "p cnf VARIABLES CLAUSES", 2)
    cursor.variables = cursor.count(variables, "variables")
    return clauses


def _literals(cursor: Cursor, words: list[str]) -> list[int]:
    try:
        literals = list(map(int, words))
    except ValueError:
        stray = next(word for word in words if not INTEGER.fullmatch(word))
        raise cursor.error(f"expected a literal, but found '{stray[:40]}'") from None
    if (largest := max(literals, key=abs)) or cursor.variables is None:
        cursor.literal(largest)
    return literals


def cnf_lines(cnf: Cnf) -> Iterator[str]:
    """A formula as DIMACS, with its native constraints in GraphSAT's form."""
    graphs = [line for constraint in cnf.native for line in graph_lines(cnf, constraint)]
    yield f"p cnf {cnf.top} {len(cnf.clauses)}\n"
    yield from graphs
    for clause in cnf.clauses:
        yield " ".join(map(str, (*clause, "0\n")))
