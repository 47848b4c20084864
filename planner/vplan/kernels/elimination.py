"""The loop of vertex elimination. `vplan.graphs.elimination` says what it computes."""

from array import array
from typing import Any

import cython

NEVER = cython.declare(cython.longlong, 2**62)


@cython.final
@cython.cclass
class Remaining:
    """The graph on the vertices not yet eliminated. It is given with no loop or parallel edge.

    List 2v has v's in-neighbours, and list 2v + 1 its out-neighbours. All lie in one pool.
    """

    pool: cython.int[::1]
    used: cython.longlong
    start: cython.longlong[::1]
    length: cython.int[::1]
    room: cython.longlong[::1]
    marks: cython.longlong[::1]
    mark: cython.longlong
    size: cython.int
    by_fill: cython.bint
    queue: cython.longlong[::1]  # a tournament of cost·2³¹ + vertex, with the least at 1

    def __init__(self, size: cython.int, tails: cython.int[::1], heads: cython.int[::1]) -> None:
        n: cython.Py_ssize_t
        self.pool, self.used = array("i", [0]) * (8 * len(tails)), 0
        self.start, self.room = array("q", [0, 0]) * size, array("q", [0, 0]) * size
        self.length = array("i", [0, 0]) * size
        self.marks, self.mark = array("q", [0]) * size, 0
        self.size, self.by_fill = size, False
        self.queue = array("q", [NEVER, NEVER]) * (size + 1)
        for n in range(len(tails)):
            self._append(2 * tails[n] + 1, heads[n])
            self._append(2 * heads[n], tails[n])

    @cython.cfunc
    def _append(self, side: cython.int, vertex: cython.int) -> cython.void:
        n: cython.int
        length: cython.int = self.length[side]
        if length == self.room[side]:
            self.room[side] = 2 * self.room[side] + 4
            if self.used + self.room[side] > len(self.pool):
                larger: cython.int[::1] = array("i", [0]) * (2 * (self.used + self.room[side]))
                larger[: self.used] = self.pool[: self.used]
                self.pool = larger
            for n in range(length):
                self.pool[self.used + n] = self.pool[self.start[side] + n]
            self.start[side] = self.used
            self.used += self.room[side]
        self.pool[self.start[side] + length] = vertex
        self.length[side] = length + 1

    @cython.cfunc
    def _mark(self, side: cython.int) -> cython.void:
        """Mark the vertices of one list, and no others."""
        n: cython.longlong
        self.mark += 1
        for n in range(self.start[side], self.start[side] + self.length[side]):
            self.marks[self.pool[n]] = self.mark

    @cython.cfunc
    def _marked(self, side: cython.int) -> cython.int:
        n: cython.longlong
        count: cython.int = 0
        for n in range(self.start[side], self.start[side] + self.length[side]):
            count += self.marks[self.pool[n]] == self.mark
        return count

    @cython.cfunc
    def _drop(self, side: cython.int, vertex: cython.int) -> cython.void:
        n: cython.longlong = self.start[side]
        self.length[side] -= 1
        while self.pool[n] != vertex:
            n += 1
        self.pool[n] = self.pool[self.start[side] + self.length[side]]

    @cython.cfunc
    def _remove(self, j: cython.int) -> cython.void:
        a: cython.longlong
        b: cython.longlong
        for b in range(self.start[2 * j + 1], self.start[2 * j + 1] + self.length[2 * j + 1]):
            self._drop(2 * self.pool[b], j)
        for a in range(self.start[2 * j], self.start[2 * j] + self.length[2 * j]):
            i: cython.int = self.pool[a]
            self._drop(2 * i + 1, j)
            self._mark(2 * i + 1)
            for b in range(self.start[2 * j + 1], self.start[2 * j + 1] + self.length[2 * j + 1]):
                k: cython.int = self.pool[b]
                if self.marks[k] != self.mark and k != i:
                    self._append(2 * i + 1, k)
                    self._append(2 * k, i)

    @cython.cfunc
    def _key(self, j: cython.int) -> cython.longlong:
        a: cython.longlong
        cost: cython.longlong = self.length[2 * j] + self.length[2 * j + 1]
        if self.by_fill:
            self._mark(2 * j + 1)
            cost = -self._marked(2 * j)
            for a in range(self.start[2 * j], self.start[2 * j] + self.length[2 * j]):
                cost += self.length[2 * j + 1] - self._marked(2 * self.pool[a] + 1)
        return min(cost, 2**30) << 31 | j

    @cython.cfunc
    def _enter(self, vertex: cython.int, key: cython.longlong) -> cython.void:
        n: cython.int = self.size + vertex
        while n and self.queue[n] != key:
            self.queue[n] = key
            key = min(key, self.queue[n ^ 1])
            n >>= 1

    @cython.cfunc
    def _update(self, side: cython.int) -> cython.void:
        """Work out anew the cost of each vertex of a list that is still in the queue."""
        n: cython.longlong
        for n in range(self.start[side], self.start[side] + self.length[side]):
            if self.queue[self.size + self.pool[n]] != NEVER:
                self._enter(self.pool[n], self._key(self.pool[n]))

    def eliminate(
        self, order: cython.int[::1], free: cython.int, by_fill: cython.bint, most: cython.double
    ) -> tuple[int, int, int]:
        """Eliminate the first `free` of `order` cheapest first, and then the others in turn.

        `order` becomes the order taken. Returns the steps made, the triangles, and the pairs of
        opposite edges. It stops once it foresees over `most` triangles, and returns that figure.
        """
        step: cython.int
        a: cython.longlong
        triangles: cython.longlong = 0
        opposite: cython.longlong = 0
        self.by_fill = by_fill
        for step in range(free):
            self._enter(order[step], self._key(order[step]))
        for step in range(self.size):
            fills: cython.bint = by_fill and self.queue[1] >> 31 > 0
            if step < free:
                order[step] = self.queue[1] & 0x7FFFFFFF
                self._enter(order[step], NEVER)
            j: cython.int = order[step]
            self._mark(2 * j)
            both: cython.int = self._marked(2 * j + 1)
            own: cython.longlong = self.length[2 * j]
            own = own * self.length[2 * j + 1] - both
            triangles, opposite = triangles + own, opposite + both
            # No other vertex has a lower degree, and even in a clique the mean is a third of this.
            to_come: cython.double = own / 3 * (self.size - step - 1) if free and not by_fill else 0
            if triangles + to_come > most:
                return step, triangles + int(to_come) + 1, opposite
            self._remove(j)
            self._update(2 * j)
            self._update(2 * j + 1)
            if fills:  # a new edge also lowers the fill of the vertices that it spans
                for a in range(self.start[2 * j], self.start[2 * j] + self.length[2 * j]):
                    self._update(2 * self.pool[a] + 1)
        return self.size, triangles, opposite

    def degrees(self) -> Any:
        """The lists' lengths. An eliminated vertex keeps the lists that it had then."""
        lengths = array("i", [0, 0]) * self.size
        out: cython.int[::1] = lengths
        out[:] = self.length
        return lengths

    def edges(self, order: cython.int[::1], tails: cython.int[::1], heads: cython.int[::1]) -> None:
        """List the edges into and then out of each vertex, by ascending neighbour."""
        step: cython.int
        side: cython.int
        n: cython.longlong
        size: cython.int = 0
        for step in range(len(order)):
            j: cython.int = order[step]
            for side in range(2 * j, 2 * j + 2):
                self._sort(side)
                for n in range(self.start[side], self.start[side] + self.length[side]):
                    tails[size] = j if side & 1 else self.pool[n]
                    heads[size] = self.pool[n] if side & 1 else j
                    size += 1

    @cython.cfunc
    def _sort(self, side: cython.int) -> cython.void:
        """Shell's sort."""
        n: cython.longlong
        first: cython.longlong = self.start[side]
        gap: cython.int = self.length[side]
        while gap > 1:
            gap = (gap + 1) // 3
            for n in range(first + gap, first + self.length[side]):
                vertex: cython.int = self.pool[n]
                at: cython.longlong = n
                while at - gap >= first and self.pool[at - gap] > vertex:
                    self.pool[at] = self.pool[at - gap]
                    at -= gap
                self.pool[at] = vertex
