"""Columns of integers, so that one line can speak of all edges or all triangles at once.

If `i` holds each edge's tail and `r` each vertex's variable, ``-r.at(i)`` is ¬r(i) for each edge.
numpy would do, but importing it takes longer than a small planning run.
"""

from array import array
from collections.abc import Iterable
from typing import TYPE_CHECKING

from vplan.kernels import check_fits
from vplan.kernels import columns as kernel

if TYPE_CHECKING:
    _Integers = array[int]
else:
    _Integers = array

_RELATIONS = {"<": 1, "==": 2, "!=": 5, ">=": 6, ">": 4}


class Column(_Integers):
    """An array of 32-bit integers. Make one with `column`, `filled` or `span`."""

    __slots__ = ()

    def __neg__(self) -> "Column":
        kernel.negate(self, result := filled(0, len(self)))
        return result

    def at(self, positions: "Column") -> "Column":
        """The value at each of the positions."""
        kernel.gather(self, positions, result := filled(0, len(positions)))
        return result

    def put(self, positions: "Column", values: "Column") -> None:
        """Set the value at each of the positions."""
        kernel.scatter(values, positions, self)

    def plus(self, other: "Column | int") -> "Column":
        """The sums, position by position."""
        result = filled(other, len(self)) if isinstance(other, int) else column(other)
        kernel.add(self, result)
        return result

    def repeat(self, times: "Column") -> "Column":
        """Each value as many times in a row as its position in `times` says."""
        kernel.repeat(self, times, result := filled(0, sum(times)))
        return result


def column(values: Iterable[int] | bytes = ()) -> Column:
    """A column with these values, or with the bytes of other columns."""
    return Column("i", values)


def filled(value: int, size: int) -> Column:
    """A column with one value throughout."""
    check_fits(size, "entries in one array")
    result = Column("i", (value,))
    result *= size
    return result


def span(first: int, size: int) -> Column:
    """`size` integers in a row."""
    kernel.count_from(first, result := filled(0, size))
    return result


def where(left: Column, relation: str, right: Column | int) -> Column:
    """The positions at which a relation such as ``"!="`` holds."""
    other = filled(right, len(left)) if isinstance(right, int) else right
    positions = filled(0, len(left))
    del positions[kernel.compare(left, other, _RELATIONS[relation], positions) :]
    return positions


def rows(*columns: Column | int) -> Column:
    """The first value of each column, then the second of each, and so on. An integer repeats."""
    [size] = {len(values) for values in columns if not isinstance(values, int)}
    check_fits(size * len(columns), "entries in one array")
    result = column([values if isinstance(values, int) else 0 for values in columns])
    result *= size
    for place, values in enumerate(columns):
        if not isinstance(values, int):
            kernel.interleave(values, place, len(columns), result)
    return result


def runs(firsts: Column, groups: Column, members: Column, but: int | None = None) -> Column:
    """For each position g `but` one: firsts[g], the members whose group is g, and 0."""
    size = 2 * len(firsts) + len(members)
    result = filled(0, size if but is None else size - 2 - len(where(groups, "==", but)))
    kernel.group(firsts, groups, members, -1 if but is None else but, result)
    return result


class Pairs:
    """The distinct pairs in two columns, numbered from 0 as they first occur.

    `left` and `right` list them, and `numbers` has the number of each pair that was given.
    """

    def __init__(self, left: Column, right: Column) -> None:
        self.left, self.right, self.numbers = (filled(0, len(left)) for _ in range(3))
        self._slots = filled(-1, 1 << (3 * len(left) // 2).bit_length())
        size = kernel.look_up(
            self._slots, self.left, self.right, 0, left, right, True, self.numbers
        )
        del self.left[size:], self.right[size:]

    def __len__(self) -> int:
        return len(self.left)

    def find(self, left: Column, right: Column) -> Column:
        """Each pair's number, or -1."""
        numbers = filled(0, len(left))
        kernel.look_up(self._slots, self.left, self.right, len(self), left, right, False, numbers)
        return numbers
