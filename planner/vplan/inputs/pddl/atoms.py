"""Number the atoms of a task, a column of them at a time."""

from array import array
from collections.abc import Sequence
from itertools import repeat

from vplan.inputs.pddl.tables import Columns, Objects, RowSet, zipped
from vplan.kernels.tables import pick, take
from vplan.space.conditions import Condition
from vplan.space.facts import Fact


class AtomTable:
    """Gives out each number on first use.

    A large room mentions each atom a dozen times. So its number, the tuple of that number, and the
    condition that it holds are each made once.
    """

    def __init__(self, objects: Objects) -> None:
        self.facts: list[Fact] = []
        self._objects = objects
        self._of_predicate: dict[str, tuple[RowSet, array[int]]] = {}
        self._numbers: list[int] = []
        self._alone: list[tuple[int]] = []
        self._holds: list[Condition] = []

    def column(self, predicate: str, arguments: Columns) -> "array[int]":
        """The atom for each row of arguments."""
        if predicate not in self._of_predicate:
            self._of_predicate[predicate] = RowSet(len(arguments.columns)), array("i")
        known, atoms = self._of_predicate[predicate]
        positions = known.add(arguments)
        if len(known) > len(atoms):
            self.facts += self._objects.named(known.rows(len(atoms)), predicate)
            new = list(range(len(self._numbers), len(self.facts)))
            atoms.fromlist(new)
            self._numbers += new
        return take(atoms, positions)

    def numbers(self, column: "array[int]") -> list[int]:
        """A column as a list."""
        return pick(self._numbers, column)

    def tuples(self, columns: "Sequence[array[int]]", size: int) -> list[tuple[int, ...]]:
        """The rows of some columns."""
        if len(columns) != 1:
            return list(zipped(list(map(self.numbers, columns)), size))
        self._alone += zip(self._numbers[len(self._alone) :])
        return pick(self._alone, columns[0])

    def conditions(
        self, true: "Sequence[array[int]]", false: "Sequence[array[int]]", size: int
    ) -> list[Condition]:
        """For each row, that some atoms hold and others do not."""
        if len(true) != 1 or false:
            return list(zip(self.tuples(true, size), self.tuples(false, size), repeat(())))
        self._alone += zip(self._numbers[len(self._alone) :])
        self._holds += zip(self._alone[len(self._holds) :], repeat(()), repeat(()))
        return pick(self._holds, true[0])
