"""The loop over the triangles of tuned vertex elimination. `vplan.graphs.encoders.ve` explains it.

A signal is an input or a gate. Signals are numbered from 0, the inputs first. A way is the AND of
two signals, the smaller first; a single one stands twice. A gate is an OR of ways.
"""

from array import array

import cython


@cython.final
@cython.cclass
class Circuit:
    """The gates for the edges of an elimination graph."""

    signals: cython.int
    ways: cython.longlong[::1]  # each is first·2³¹ + second; those of one gate lie together
    starts: cython.longlong[::1]  # where each signal's ways start
    end: cython.longlong  # the ways from the last start up to here belong to no gate yet
    masks: cython.ulonglong[::1]  # for each signal, the choices that it makes, and those it bars
    words: cython.longlong
    gates: cython.int[::1]  # a hash table of the gates, by `digests`
    digests: cython.longlong[::1]
    digest: cython.longlong
    pending: cython.longlong[::1]  # a hash table of the ways with no gate yet
    stamps: cython.int[::1]  # an entry of `pending` counts if it has the current stamp
    stamp: cython.int

    def __init__(self, inputs: int, masks: bytes, edges: int, most_ways: int) -> None:
        self.signals, self.end, self.digest, self.stamp = inputs, 0, 0, 1
        self.ways = array("q", [0]) * (edges + most_ways)
        self.starts = array("q", [0]) * (inputs + edges + 1)
        self.digests = array("q", [0]) * (inputs + edges)
        self.words = len(masks) // (16 * inputs) if inputs else 0
        self.masks = array("Q", masks)
        self.gates = array("i", [-1]) * (2 << edges.bit_length())
        self.pending = array("q", [0]) * (2 << most_ways.bit_length())
        self.stamps = array("i", [0]) * len(self.pending)

    def build(
        self,
        order: cython.int[::1],
        degrees: cython.int[::1],
        tails: cython.int[::1],
        heads: cython.int[::1],
        given: cython.int[::1],
        most: cython.double,
        out: cython.int[::1],
    ) -> bool:
        """Put each edge's signal, or -1, in `out`. Return False if that takes over `most` ways.

        `given` has for each edge a filler, then its inputs plus 1, and then 0.
        """
        step: cython.int
        side: cython.int
        edge: cython.int
        n: cython.longlong
        # List 2v has v's possible edges from earlier vertices, and list 2v + 1 those to them.
        start: cython.longlong[::1] = array("q", [0]) * (2 * len(order) + 1)
        for edge in range(len(tails)):
            start[2 * heads[edge] + 1] += 1
            start[2 * tails[edge] + 2] += 1
        for side in range(2 * len(order)):
            start[side + 1] += start[side] - degrees[side]
        stop: cython.longlong[::1] = array("q", [0]) * len(start)
        stop[:] = start
        earlier: cython.int[::1] = array("i", [0]) * len(tails)
        signal: cython.int[::1] = array("i", [0]) * len(tails)
        near: cython.int[::1] = array("i", [-1]) * len(order)  # one list of j's, by vertex
        at: cython.longlong = 0
        edge = 0
        for step in range(len(order)):
            j: cython.int = order[step]
            for side in range(2 * j, 2 * j + 2):
                for n in range(start[side], stop[side]):
                    near[earlier[n]] = signal[n]
                for _ in range(degrees[side]):
                    far: cython.int = 2 * heads[edge] if side & 1 else 2 * tails[edge] + 1
                    for n in range(start[far], stop[far]):
                        other: cython.int = near[earlier[n]]
                        if other >= 0 and not self._clash(other, signal[n]):
                            self._add(other, signal[n])
                    at += 1
                    while given[at]:
                        self._add(given[at] - 1, given[at] - 1)
                        at += 1
                    at += 1
                    out[edge] = self._close()
                    if out[edge] >= 0:
                        earlier[stop[far]], signal[stop[far]] = j, out[edge]
                        stop[far] += 1
                    edge += 1
                for n in range(start[side], stop[side]):
                    near[earlier[n]] = -1
            if self.end > most:
                return False
        return True

    @cython.cfunc
    @cython.inline
    def _clash(self, a: cython.longlong, b: cython.longlong) -> cython.bint:
        n: cython.longlong
        common: cython.ulonglong = 0
        for n in range(self.words):
            common |= self.masks[2 * a * self.words + n] & self.masks[(2 * b + 1) * self.words + n]
            common |= self.masks[2 * b * self.words + n] & self.masks[(2 * a + 1) * self.words + n]
        return common != 0

    @cython.cfunc
    @cython.inline
    def _slot(self, way: cython.longlong) -> cython.longlong:
        """Where a way is among the pending ones, or would go."""
        mask: cython.longlong = len(self.pending) - 1
        slot: cython.longlong = _scramble(way) & mask
        while self.stamps[slot] == self.stamp and self.pending[slot] != way:
            slot = (slot + 1) & mask
        return slot

    @cython.cfunc
    @cython.inline
    def _add(self, a: cython.longlong, b: cython.longlong) -> cython.void:
        way: cython.longlong = min(a, b) << 31 | max(a, b)
        slot: cython.longlong = self._slot(way)
        if self.stamps[slot] != self.stamp:
            self.stamps[slot], self.pending[slot] = self.stamp, way
            self.ways[self.end] = way
            self.end += 1
            self.digest += _scramble(way)

    @cython.cfunc
    def _close(self) -> cython.int:
        """The signal for the pending ways: none, an input, an equal gate or a new one."""
        first: cython.longlong = self.starts[self.signals]
        found: cython.int = -1
        if self.end == first:
            return found
        if self.end == first + 1 and self.ways[first] >> 31 == self.ways[first] & 0x7FFFFFFF:
            found = self.ways[first] >> 31
        else:
            mask: cython.longlong = len(self.gates) - 1
            slot: cython.longlong = self.digest & mask
            while (found := self.gates[slot]) >= 0 and not self._equals(found):
                slot = (slot + 1) & mask
            if found < 0:
                found = self.gates[slot] = self._new_gate()
        self.end, self.digest = self.starts[self.signals], 0
        self.stamp += 1
        return found

    @cython.cfunc
    def _equals(self, gate: cython.int) -> cython.bint:
        n: cython.longlong
        count: cython.longlong = self.end - self.starts[self.signals]
        if self.digests[gate] != self.digest or self.starts[gate + 1] - self.starts[gate] != count:
            return False
        for n in range(self.starts[gate], self.starts[gate + 1]):
            if self.stamps[self._slot(self.ways[n])] != self.stamp:
                return False
        return True

    @cython.cfunc
    def _new_gate(self) -> cython.int:
        """It makes, and bars, the choices that all its ways do."""
        n: cython.longlong
        word: cython.longlong
        gate: cython.int = self.signals
        width: cython.longlong = 2 * self.words
        self.signals += 1
        self.starts[gate + 1], self.digests[gate] = self.end, self.digest
        if self.end + len(self.pending) > len(self.ways):
            ways: cython.longlong[::1] = array("q", [0]) * (2 * self.end + len(self.pending))
            ways[: self.end] = self.ways[: self.end]
            self.ways = ways
        if width * self.signals > len(self.masks):
            masks: cython.ulonglong[::1] = array("Q", [0]) * (2 * len(self.masks))
            masks[: len(self.masks)] = self.masks
            self.masks = masks
        for word in range(width):
            common: cython.ulonglong = 0xFFFFFFFFFFFFFFFF
            for n in range(self.starts[gate], self.end):
                a: cython.longlong = self.ways[n] >> 31
                b: cython.longlong = self.ways[n] & 0x7FFFFFFF
                common &= self.masks[width * a + word] | self.masks[width * b + word]
                if not common:
                    break
            self.masks[width * gate + word] = common
        return gate

    def size(self) -> tuple[int, int]:
        """The numbers of signals and of ways."""
        return self.signals, self.end

    def read(self, counts: cython.int[::1], left: cython.int[::1], right: cython.int[::1]) -> None:
        """List each signal's number of ways, and each way's two signals."""
        n: cython.longlong
        for n in range(self.signals):
            counts[n] = self.starts[n + 1] - self.starts[n]
        for n in range(self.end):
            left[n], right[n] = self.ways[n] >> 31, self.ways[n] & 0x7FFFFFFF


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _scramble(way: cython.longlong) -> cython.longlong:
    """A hash of 31 bits. No product here is past 63."""
    mixed: cython.longlong = (way >> 31) * 1_640_531_527 + (way & 0x7FFFFFFF) * 1_013_904_223
    return ((mixed ^ mixed >> 29) & 0x7FFFFFFF) * 1_540_483_477 >> 24 & 0x7FFFFFFF
