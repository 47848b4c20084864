"""Bindings and facts as columns of object numbers: a room may have a million of them."""

from array import array
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import repeat
from operator import itemgetter
from typing import Any, NamedTuple

from vplan.errors import TooLargeError
from vplan.inputs.pddl.model import Variable
from vplan.kernels import tables as kernel

MAX_BINDINGS = 5_000_000


def check_size(bindings: int) -> None:
    """Refuse to build a table past the limit."""
    if bindings > MAX_BINDINGS:
        raise TooLargeError(f"has {bindings:,} bindings or more; the limit is {MAX_BINDINGS:,}")


class Columns(NamedTuple):
    """Rows of object numbers. There may be rows although there is no column."""

    columns: "Sequence[array[int]]"
    size: int

    def take(self, rows: "array[int]") -> "Columns":
        """These rows, in this order."""
        return Columns([kernel.take(column, rows) for column in self.columns], len(rows))

    def pick(self, positions: Iterable[int]) -> "Columns":
        """These columns."""
        return Columns([self.columns[position] for position in positions], self.size)


class RowSet:
    """Distinct rows, numbered in the order of their coming."""

    def __init__(self, width: int, *parts: Columns) -> None:
        self._width = width
        self._numbering = kernel.Numbering(width)
        for part in parts:
            self.add(part)

    def __len__(self) -> int:
        return int(self._numbering.count)

    def add(self, rows: Columns) -> "array[int]":
        """Take in some rows, and return the number of each."""
        return self._numbering.numbers(_interleaved(rows), rows.size, True)

    def find(self, rows: Columns) -> "array[int]":
        """The number of each row, or -1 if it is not here."""
        return self._numbering.numbers(_interleaved(rows), rows.size, False)

    def rows(self, start: int = 0) -> Columns:
        """The rows from one number on."""
        columns = [self._numbering.column(position, start) for position in range(self._width)]
        return Columns(columns, len(self) - start)


def _interleaved(rows: Columns) -> "array[int]":
    width = len(rows.columns)
    if width == 1:
        return rows.columns[0]
    cells = array("i", [0]) * (width * rows.size)
    for position, column in enumerate(rows.columns):
        cells[position::width] = column
    return cells


def matching(left: Columns, right: Columns) -> "Sequence[array[int]]":
    """The positions of every left row and every right row that are equal."""
    keys = RowSet(len(right.columns))
    first, rows = kernel.group(keys.add(right), len(keys))
    numbers = keys.find(left)
    check_size(total := kernel.count_pairs(numbers, first))
    return kernel.pairs(numbers, first, rows, total)


class Table(NamedTuple):
    """Bindings: a column for each of the variables. No two rows are equal."""

    variables: tuple[Variable, ...]
    rows: Columns

    @property
    def size(self) -> int:
        return self.rows.size

    def over(self, variables: Iterable[Variable]) -> Columns:
        """The columns of some of the variables."""
        return self.rows.pick(map(self.variables.index, variables))

    def take(self, rows: "array[int]") -> "Table":
        """The rows at these rising positions."""
        return self if len(rows) == self.size else Table(self.variables, self.rows.take(rows))

    def project(self, variables: Iterable[Variable]) -> "tuple[Table, array[int]]":
        """The distinct rows over some of the variables, and which of them each row here has."""
        kept = tuple(variables)
        distinct = RowSet(len(kept))
        numbers = distinct.add(self.over(kept))
        return Table(kept, distinct.rows()), numbers


UNIT = Table((), Columns((), 1))


class Objects:
    """Translates between the objects' names and their numbers."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = list(names)
        self.numbers: Mapping[str, int] = dict(
            zip(self._names, range(len(self._names)), strict=True)
        )

    def columns(self, rows: Collection[tuple[str, ...]], width: int, skip: int = 0) -> Columns:
        """Rows of names as columns of numbers, without the first `skip`."""
        names = (map(itemgetter(position), rows) for position in range(skip, width))
        columns = [array("i", list(map(self.numbers.__getitem__, column))) for column in names]
        return Columns(columns, len(rows))

    def select(self, table: Table, terms: Iterable[Variable | str]) -> Columns:
        """The objects that the terms stand for, row by row."""
        columns = [
            array("i", [self.numbers[term]]) * table.size
            if isinstance(term, str)
            else table.rows.columns[table.variables.index(term)]
            for term in terms
        ]
        return Columns(columns, table.size)

    def named(self, rows: Columns, *heads: str) -> Iterable[tuple[str, ...]]:
        """Columns of numbers as rows of names, each after the `heads`."""
        columns: list[Iterable[str]] = [repeat(head, rows.size) for head in heads]
        columns += [kernel.pick(self._names, column) for column in rows.columns]
        return zipped(columns, rows.size)

    def texts(self, head: str, rows: Columns) -> list[str]:
        """Columns of numbers as atoms or actions, such as ``(move a b)``."""
        return [f"({words})" for words in map(" ".join, self.named(rows, head))]


def zipped(columns: Sequence[Iterable[Any]], size: int) -> Iterable[tuple[Any, ...]]:
    """The rows of some columns, of which there may be none."""
    return zip(*columns, strict=True) if columns else repeat((), size)
