"""DIMACS CNF. Lines that are no clauses go to the readers of the two graph formats."""

import os
import re

from vplan.errors import InputError
from vplan.files import StrPath, read_text
from vplan.graphs.files.gnf import GnfReader
from vplan.graphs.files.graphsat import GraphSatReader
from vplan.graphs.files.lines import INTEGER, Cursor
from vplan.graphs.method import Method
from vplan.graphs.satisfy import Instance
from vplan.sat.cnf import Clauses

MAX_CNF_BYTES = 2**31

_HEADER = "p cnf VARIABLES CLAUSES"
_GNF_OPENING = re.compile(r"(digraph|solve|symbol|priority|decision|bv|pb|amo|fsm|m..imize)(_.*)?")
"""What a file from MonoSAT's bindings may start with, other than a clause."""


def read_file(path: StrPath) -> str:
    """The text of a CNF file, or of a solver's answer."""
    return read_text(path, MAX_CNF_BYTES)


def read_instance(path: StrPath, method: Method, text: str | None = None) -> Instance:
    """A file's clauses and constraints. `text` is the file's, if it has been read already."""
    reader = _Reader(cursor := Cursor(os.fspath(path)))
    lines = (read_file(path) if text is None else text).rstrip().split("\n")
    for cursor.line, line in enumerate(lines, 1):
        if words := line.split():
            reader.read(words, line)
    constraints = reader.graphsat.finish(reader.header) + reader.gnf.finish()
    reader.finish()
    pairs = [(constraint, method) for constraint in constraints]
    return Instance(cursor.variables, reader.clauses, pairs, tuple(cursor.warnings))


class _Reader:
    """The counts of ``p cnf`` are judged at the end, since GNF may have none, or low ones."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self.graphsat, self.gnf = GraphSatReader(cursor), GnfReader(cursor)
        self.clauses = Clauses()
        self.header = 0
        """The line of ``p cnf``, if there is one."""
        self._declared = 0, 0
        self._unfinished: list[int] = []
        self._first_clause = 0
        self._ended = False
        self._solves = 0
        self._assumptions: list[int] | None = None  # if the last statement was `solve`

    def read(self, words: list[str], line: str) -> None:
        first = words[0]
        if first[0] == "c" and not self.gnf.is_theory(words):
            self.graphsat.read(words[1:] if first == "c" else [])
            return
        self._assumptions = None
        if first == "%":  # SATLIB's files end with this and a lone 0
            self._ended = True
        elif first == "p":
            self._read_header(words)
        elif not first[0].isalpha():
            if not (self._ended and words == ["0"]):
                self._read_literals(words, line)
        elif not (self.header or self.clauses or self.gnf.used or _GNF_OPENING.fullmatch(first)):
            raise self._cursor.error(f"expected a comment or '{_HEADER}'")
        elif self._unfinished:
            raise self._cursor.error("the clause before this line does not end with 0")
        elif first == "solve":
            self._assumptions, self._solves = self.gnf.assumptions(words), self._solves + 1
        else:
            self.gnf.read(words)

    def _read_header(self, words: list[str]) -> None:
        cursor = self._cursor
        if self.header:
            raise cursor.error("this is a second 'p' line")
        if len(words) > 1 and words[1] != "cnf":
            raise cursor.unsupported(f"p {words[1][:40]}")
        variables, clauses = cursor.integers(words[2:], _HEADER, 2)
        if clauses < 0:
            raise cursor.error(f"the number of clauses cannot be {clauses}")
        self.header, self._declared = cursor.line, (variables, clauses)
        cursor.variables = max(cursor.variables, cursor.count(variables, "variables"))

    def _read_literals(self, words: list[str], line: str) -> None:
        cursor = self._cursor
        self._first_clause = self._first_clause or cursor.line
        if "_" in line or not line.isascii():  # int() takes more than DIMACS does
            self._check_words(words)
        try:
            literals = list(map(int, words))
        except ValueError:
            self._check_words(words)
            raise
        if largest := max(literals, key=abs):
            cursor.literal(largest)
        for literal in literals:
            if literal:
                self._unfinished.append(literal)
            else:
                self.clauses.append(self._unfinished)
                self._unfinished.clear()

    def _check_words(self, words: list[str]) -> None:
        for word in words:
            if not INTEGER.fullmatch(word):
                raise self._cursor.error(f"expected a literal, but found '{word[:40]}'")

    def finish(self) -> None:
        """Refuse a file that is cut short, and complete the clauses."""
        cursor, (variables, declared) = self._cursor, self._declared
        if not self.gnf.used:
            self._check_header()
        if self._unfinished:
            if len(self.clauses) + 1 != declared:
                raise cursor.error("the last clause does not end with 0; is the file cut short?")
            cursor.warn("the last clause does not end with 0; it is taken as whole")
            self.clauses.append(self._unfinished)
        counts = f"'p cnf' declares {declared} clauses, but the file has {len(self.clauses)}"
        if len(self.clauses) < declared and self._assumptions is None:
            raise cursor.error(f"{counts}; is it cut short?")
        if self.header and len(self.clauses) != declared:
            cursor.warn(counts, self.header)
        if self.header and cursor.variables > variables:
            counts = f"{variables} variables, but the file has {cursor.variables}"
            cursor.warn(f"'p cnf' declares {counts}", self.header)
        if not self.header and self._assumptions is None:
            cursor.warn("with no 'p cnf' and no closing 'solve', the file may be cut short")
        if self._solves > (self._assumptions is not None):
            cursor.warn("the file asks several questions with 'solve'; this answers the last")
        self.clauses.extend((literal,) for literal in self._assumptions or ())

    def _check_header(self) -> None:
        """Outside GNF it must come first, and declare every variable."""
        cursor = self._cursor
        if self._first_clause and not 0 < self.header < self._first_clause:
            cause = f"this comes before the line '{_HEADER}'"
            raise InputError(cause, cursor.file, self._first_clause)
        if not self.header:
            raise cursor.error(f"the file has no line '{_HEADER}'")
        if cursor.undeclared:
            literal, line = cursor.undeclared
            cause = f"{literal} is no literal: 'p cnf' declares {self._declared[0]} variables"
            raise InputError(cause, cursor.file, line)
