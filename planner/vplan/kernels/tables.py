"""Tables of whole numbers, a column an array: numbering rows, picking rows, and joining.

A column has an entry for each row. -1 stands for "no number".
"""

from array import array
from collections.abc import Sequence
from typing import Any, TypeAlias

import cython

Column: TypeAlias = "array[int]"
Arrays = Sequence[Column]


def _filled(value: cython.int, size: cython.Py_ssize_t) -> Column:
    return array("i", [value]) * size


@cython.cclass
class Numbering:
    """Gives distinct rows the numbers 0, 1, ... It is a hash table with linear probing.

    Rows come one after another in one array, each of `width` cells.
    """

    count = cython.declare(cython.int, visibility="readonly")
    _width: cython.Py_ssize_t
    _bits: cython.int
    _store: Column
    _cells: cython.int[::1]
    _slots: cython.int[::1]

    def __init__(self, width: cython.int) -> None:
        self.count, self._width, self._bits = 0, width, 0
        self._store = _filled(0, 0)
        self._grow(3)

    def numbers(self, rows: cython.int[::1], size: cython.int, add: cython.bint) -> Column:
        """The number of each row. An unknown row gets the next number if `add`, and else -1."""
        result = _filled(-1, size)
        found: cython.int[::1] = result
        row: cython.int
        cell: cython.Py_ssize_t
        for row in range(size):
            slot: cython.Py_ssize_t = self._slot(rows, row)
            if add and self._slots[slot] < 0:
                if self.count == 1 << (self._bits - 1):
                    self._grow(self._bits + (2 if self._bits < 20 else 1))
                    slot = self._slot(rows, row)
                for cell in range(self._width):
                    self._cells[self.count * self._width + cell] = rows[row * self._width + cell]
                self._slots[slot] = self.count
                self.count += 1
            found[row] = self._slots[slot]
        return result

    def column(self, position: cython.int, start: cython.int) -> Column:
        """One column of the distinct rows, from the row numbered `start` on."""
        return self._store[start * self._width + position : self.count * self._width : self._width]

    @cython.cfunc
    @cython.final
    def _slot(self, rows: cython.int[::1], row: cython.int) -> cython.Py_ssize_t:
        """Where the row's number is, or the free slot where it belongs."""
        width: cython.Py_ssize_t = self._width
        cell: cython.Py_ssize_t
        mask: cython.ulonglong = 0xFFFFFFFF
        golden: cython.ulonglong = 0x9E3779B1
        mixed: cython.ulonglong = 0
        value: cython.ulonglong = 0
        for cell in range(width):
            value = rows[row * width + cell]
            mixed = (mixed ^ (mixed >> 15)) + (value >> 2 if cell == width - 1 else value) + 1
            mixed = ((mixed & mask) * golden) & mask
        # Rows that differ only in their last two bits lie side by side, which suits the cache.
        slot: cython.Py_ssize_t = (mixed >> (32 - self._bits)) ^ (value & 3)
        while self._slots[slot] >= 0:
            start: cython.Py_ssize_t = self._slots[slot] * width
            cell = 0
            while cell < width and self._cells[start + cell] == rows[row * width + cell]:
                cell += 1
            if cell == width:
                break
            slot = (slot + 1) & ((1 << self._bits) - 1)
        return slot

    @cython.cfunc
    def _grow(self, bits: cython.int) -> None:
        """Have 2**bits slots, and room for half as many rows."""
        if bits > 30:
            raise MemoryError
        self._bits = bits
        self._store = self._store + _filled(0, (self._width << (bits - 1)) - len(self._store))
        self._cells = self._store
        self._slots = _filled(-1, 1 << bits)
        number: cython.int
        for number in range(self.count):
            self._slots[self._slot(self._cells, number)] = number


def take(column: cython.int[::1], rows: cython.int[::1]) -> Column:
    """The column's entries in these rows."""
    result = _filled(0, len(rows))
    taken: cython.int[::1] = result
    n: cython.Py_ssize_t
    for n in range(len(rows)):
        taken[n] = column[rows[n]]
    return result


def pick(values: list[Any], rows: cython.int[::1]) -> list[Any]:
    """The same for a list."""
    return [values[rows[n]] for n in range(len(rows))]


def where(numbers: cython.int[::1], present: cython.bint) -> Column:
    """The rows that have a number or, if not `present`, those that have none."""
    result = _filled(0, len(numbers))
    rows: cython.int[::1] = result
    count: cython.Py_ssize_t = 0
    row: cython.int
    for row in range(len(numbers)):
        if (numbers[row] >= 0) == present:
            rows[count] = row
            count += 1
    return result[:count]


def group(numbers: cython.int[::1], count: cython.int) -> Arrays:
    """`first` and `rows`: those with the number n are rows[first[n] : first[n + 1]]."""
    result = _filled(0, count + 1), _filled(0, len(numbers))
    first: cython.int[::1] = result[0]
    rows: cython.int[::1] = result[1]
    row: cython.int
    number: cython.int
    for row in range(len(numbers)):
        first[numbers[row]] += 1
    for number in range(count):
        first[number + 1] += first[number]
    for row in range(len(numbers) - 1, -1, -1):
        first[numbers[row]] -= 1
        rows[first[numbers[row]]] = row
    return result


def count_pairs(numbers: cython.int[::1], first: cython.int[::1]) -> int:
    """How many results `pairs` has."""
    total: cython.longlong = 0
    row: cython.int
    for row in range(len(numbers)):
        if numbers[row] >= 0:
            total += first[numbers[row] + 1] - first[numbers[row]]
    return total


def pairs(
    numbers: cython.int[::1], first: cython.int[::1], rows: cython.int[::1], total: cython.int
) -> Arrays:
    """Each row of one table with each row of another, grouped, that has the same number."""
    result = _filled(0, total), _filled(0, total)
    left: cython.int[::1] = result[0]
    right: cython.int[::1] = result[1]
    count: cython.int = 0
    row: cython.int
    position: cython.int
    for row in range(len(numbers)):
        if numbers[row] >= 0:
            for position in range(first[numbers[row]], first[numbers[row] + 1]):
                left[count], right[count] = row, rows[position]
                count += 1
    return result


def unfinished(
    starts: cython.int[::1], heads: cython.int[::1], waiting: cython.int[::1]
) -> list[int]:
    """The vertices left over if each finishes once `waiting` of its edges lead to finished ones.

    The edges of vertex n lead to ``heads[starts[n]:starts[n + 1]]``.
    """
    vertex: cython.int
    position: cython.int
    tails: cython.int[::1] = _filled(0, len(heads))
    for vertex in range(len(waiting)):
        for position in range(starts[vertex], starts[vertex + 1]):
            tails[position] = vertex
    first: cython.int[::1]
    edges: cython.int[::1]
    first, edges = group(heads, len(waiting))
    queue: cython.int[::1] = _filled(0, len(waiting))
    done: cython.int = 0
    count: cython.int = 0
    for vertex in range(len(waiting)):
        if waiting[vertex] == 0:
            queue[count] = vertex
            count += 1
    while done < count:
        for position in range(first[queue[done]], first[queue[done] + 1]):
            vertex = tails[edges[position]]
            waiting[vertex] -= 1
            if waiting[vertex] == 0:
                queue[count] = vertex
                count += 1
        done += 1
    return [vertex for vertex in range(len(waiting)) if waiting[vertex] > 0]
