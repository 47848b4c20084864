"""Loops over columns of integers. `vplan.sat.columns` wraps them, and says what each one means."""

from array import array
from collections.abc import Iterator

import cython


def gather(values: cython.int[::1], positions: cython.int[::1], out: cython.int[::1]) -> None:
    n: cython.Py_ssize_t
    for n in range(len(positions)):
        out[n] = values[positions[n]]


def scatter(values: cython.int[::1], positions: cython.int[::1], out: cython.int[::1]) -> None:
    n: cython.Py_ssize_t
    for n in range(len(positions)):
        out[positions[n]] = values[n]


def negate(values: cython.int[::1], out: cython.int[::1]) -> None:
    n: cython.Py_ssize_t
    for n in range(len(values)):
        out[n] = -values[n]


def add(values: cython.int[::1], out: cython.int[::1]) -> None:
    n: cython.Py_ssize_t
    for n in range(len(values)):
        out[n] += values[n]


def count_from(first: cython.int, out: cython.int[::1]) -> None:
    n: cython.Py_ssize_t
    for n in range(len(out)):
        out[n] = first + n


def repeat(values: cython.int[::1], times: cython.int[::1], out: cython.int[::1]) -> None:
    n: cython.Py_ssize_t
    size: cython.Py_ssize_t = 0
    for n in range(len(values)):
        for _ in range(times[n]):
            out[size] = values[n]
            size += 1


def interleave(
    values: cython.int[::1], first: cython.int, step: cython.int, out: cython.int[::1]
) -> None:
    n: cython.Py_ssize_t
    for n in range(len(values)):
        out[first + n * step] = values[n]


def compare(
    left: cython.int[::1], right: cython.int[::1], wanted: cython.int, out: cython.int[::1]
) -> int:
    """List the positions of the `wanted` bits (1 less, 2 equal, 4 greater). Return how many."""
    n: cython.Py_ssize_t
    size: cython.Py_ssize_t = 0
    for n in range(len(left)):
        out[size] = n
        size += wanted >> ((left[n] >= right[n]) + (left[n] > right[n])) & 1
    return size


def group(
    firsts: cython.int[::1],
    groups: cython.int[::1],
    members: cython.int[::1],
    but: cython.int,
    out: cython.int[::1],
) -> None:
    """Lay out firsts[g], the members of the group g and a gap of one, for each g `but` one."""
    n: cython.Py_ssize_t
    size: cython.Py_ssize_t = 0
    ends: cython.longlong[::1] = array("q", [0]) * len(firsts)
    for n in range(len(groups)):
        ends[groups[n]] += 1
    for n in range(len(firsts)):
        if n != but:
            out[size] = firsts[n]
            ends[n], size = size + 1, size + ends[n] + 2
    for n in range(len(groups)):
        if groups[n] != but:
            out[ends[groups[n]]] = members[n]
            ends[groups[n]] += 1


def look_up(
    slots: cython.int[::1],
    known_left: cython.int[::1],
    known_right: cython.int[::1],
    size: cython.int,
    left: cython.int[::1],
    right: cython.int[::1],
    insert: cython.bint,
    out: cython.int[::1],
) -> int:
    """Find pairs in a hash table of `size` known pairs, and return its new size.

    `slots` has a power of two of entries, each a known pair's position or -1.
    """
    n: cython.Py_ssize_t
    found: cython.int
    mask: cython.longlong = len(slots) - 1
    for n in range(len(left)):
        a: cython.longlong = left[n]
        b: cython.longlong = right[n]
        slot: cython.longlong = ((a * 1_640_531_527 + b * 1_013_904_223) >> 13) & mask
        while (found := slots[slot]) >= 0 and (known_left[found] != a or known_right[found] != b):
            slot = (slot + 1) & mask
        if found < 0 and insert:
            found = slots[slot] = size
            known_left[size], known_right[size] = left[n], right[n]
            size += 1
        out[n] = found
    return size


def components(tails: cython.int[::1], heads: cython.int[::1], out: cython.int[::1]) -> None:
    """Name each vertex's strongly connected component by one of its vertices (Tarjan)."""
    size: cython.int = len(out)
    n: cython.int
    root: cython.int
    unfollowed: cython.int[::1] = array("i", [-1]) * size  # a vertex's edges, as a linked list
    sibling: cython.int[::1] = array("i", [0]) * len(tails)
    for n in range(len(tails)):
        sibling[n], unfollowed[tails[n]] = unfollowed[tails[n]], n
    parent: cython.int[::1] = array("i", [-1]) * size
    stack: cython.int[::1] = array("i", [0]) * size
    place: cython.int[::1] = array("i", [-1]) * size  # on the stack; `size` once it is named
    low: cython.int[::1] = array("i", [0]) * size
    height: cython.int = 0
    for root in range(size):
        vertex: cython.int = root if place[root] < 0 else -1
        while vertex >= 0:
            if place[vertex] < 0:
                stack[height], place[vertex], low[vertex] = vertex, height, height
                height += 1
            if (n := unfollowed[vertex]) >= 0:
                unfollowed[vertex] = sibling[n]
                if place[heads[n]] < 0:
                    parent[heads[n]], vertex = vertex, heads[n]
                else:
                    low[vertex] = min(low[vertex], place[heads[n]])
                continue
            if low[vertex] < place[vertex]:
                low[parent[vertex]] = min(low[parent[vertex]], low[vertex])
            else:
                while height > low[vertex]:
                    height -= 1
                    out[stack[height]], place[stack[height]] = vertex, size
            vertex = parent[vertex]


def split(flat: cython.int[::1]) -> Iterator[tuple[int, ...]]:
    """The runs of integers that each end with 0."""
    start: cython.Py_ssize_t = 0
    end: cython.Py_ssize_t
    for end in range(len(flat)):
        if flat[end] == 0:
            if end - start == 3:  # the most common lengths are quicker without a list
                yield flat[start], flat[start + 1], flat[start + 2]
            elif end - start == 2:
                yield flat[start], flat[start + 1]
            else:
                yield tuple([flat[n] for n in range(start, end)])
            start = end + 1


def lines(flat: cython.int[::1], opening: bytes, counted: cython.bint) -> bytearray:
    """A line of text for each run that ends with 0. If `counted`, its length leads, and no 0 ends.

    `opening` starts each line.
    """
    n: cython.Py_ssize_t
    runs: cython.Py_ssize_t = 0
    for n in range(len(flat)):
        runs += flat[n] == 0
    text = bytearray(12 * len(flat) + len(opening) * runs)
    out: cython.uchar[::1] = text
    at: cython.Py_ssize_t = len(out)  # digits come last first, so the whole text is written so
    length: cython.int = 0
    for n in range(len(flat) - 1, -1, -1):
        if flat[n] == 0:
            length = 0
        else:
            length += 1
        if length or not counted:
            at = _write(out, at, flat[n], length == counted)
        if n == 0 or flat[n - 1] == 0:
            if counted:
                at = _write(out, at, length, length == 0)
            for letter in range(len(opening) - 1, -1, -1):
                at -= 1
                out[at] = opening[letter]
    return text[at:]


@cython.cfunc
@cython.inline
def _write(
    out: cython.uchar[::1], at: cython.Py_ssize_t, value: cython.int, last: cython.bint
) -> cython.Py_ssize_t:
    """Write a number, and a space or a line's end, just before `at`. Return where it starts."""
    at -= 1
    out[at] = ord("\n") if last else ord(" ")
    rest: cython.uint = abs(value)
    while True:
        at -= 1
        out[at] = ord("0") + rest % 10
        rest //= 10
        if rest == 0:
            break
    if value < 0:
        at -= 1
        out[at] = ord("-")
    return at
