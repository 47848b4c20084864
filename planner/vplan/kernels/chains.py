"""The mean length of a controller's executions, and of its neighbours' in a local search.

search/steps/model.py says what the arrays of a model hold.
"""

from array import array
from typing import Any

import cython

STOP = -1
UNDECIDED = -2
NEVER = 1e12
"""The length of what does not end, or of what is not worth measuring to its end."""

_STOP = cython.declare(cython.int, STOP)  # the same as C variables, which are quicker to read
_UNDECIDED = cython.declare(cython.int, UNDECIDED)


@cython.final
@cython.cclass
class Chain:
    """Vertex v leads to each of ``heads[first[v]:first[v + 1]]`` with equal chance."""

    first: cython.int[::1]
    heads: cython.int[::1]
    order: cython.int[::1]
    path: cython.int[::1]
    cursor: cython.int[::1]
    longest: cython.int[::1]
    value: cython.double[::1]
    worst = cython.declare(cython.int, visibility="readonly")
    """After `mean`: the longest execution, or -1 if there is a cycle."""
    trapped = cython.declare(cython.bint, visibility="readonly")
    """After `mean`: whether some vertex has no way to an end."""
    penalty = cython.declare(cython.double, visibility="public")
    """The length that such a vertex counts for."""
    work = cython.declare(cython.longlong, visibility="public")

    def __init__(self, first: Any, heads: Any) -> None:
        self.first, self.heads = first, heads
        self.order = array("i", [0]) * len(first)
        self.path = array("i", [0]) * len(first)
        self.cursor = array("i", [0]) * len(first)
        self.longest = array("i", [0]) * len(first)
        self.value = array("d", [0]) * len(first)
        self.worst, self.trapped, self.penalty, self.work = -1, False, NEVER, 0

    @cython.cfunc
    def _sort(self, size: cython.int) -> cython.bint:
        """Put successors first, as far as cycles allow, and say whether there is one."""
        cyclic: cython.bint = False
        done: cython.int = 0
        root: cython.int
        for root in range(size):
            self.cursor[root] = -1  # unseen; -2 is finished, and all else is on the path
        for root in range(size):
            if self.cursor[root] != -1:
                continue
            depth: cython.int = 0
            self.path[0], self.cursor[root] = root, self.first[root]
            while depth >= 0:
                vertex: cython.int = self.path[depth]
                if self.cursor[vertex] == self.first[vertex + 1]:
                    self.order[done], self.cursor[vertex] = vertex, -2
                    self.value[vertex], self.longest[vertex] = 0, -1
                    done, depth = done + 1, depth - 1
                    continue
                head: cython.int = self.heads[self.cursor[vertex]]
                self.cursor[vertex] += 1
                if self.cursor[head] == -1:
                    depth += 1
                    self.path[depth], self.cursor[head] = head, self.first[head]
                elif self.cursor[head] != -2:
                    cyclic = True
        return cyclic

    @cython.cfunc
    def _trace(self, size: cython.int) -> cython.int:
        """Fill in `longest`, which stays -1 in a trap. Returns how many vertices are in one."""
        position: cython.int
        edge: cython.int
        trapped: cython.int = size
        before: cython.int = size + 1
        while 0 < trapped < before:
            before = trapped
            self.work += size
            for position in range(size):
                vertex: cython.int = self.order[position]
                if self.longest[vertex] < 0:
                    longest: cython.int = -(self.first[vertex] < self.first[vertex + 1])
                    for edge in range(self.first[vertex], self.first[vertex + 1]):
                        if self.longest[self.heads[edge]] >= 0:
                            longest = max(longest, self.longest[self.heads[edge]] + 1)
                    self.longest[vertex] = longest
                    trapped -= longest >= 0
        return trapped

    @cython.ccall
    def mean(
        self,
        size: cython.int,
        starts: cython.int,
        ceiling: cython.double,
        tolerance: cython.double,
        sweeps: cython.int,
    ) -> cython.double:
        """The mean length from the first `starts` vertices, or NEVER if it is above `ceiling`.

        The values rise from 0. Once a sweep raises none by more than `tolerance`, that bounds
        their relative error too. It is NEVER as well if that takes more than `sweeps`.
        """
        cyclic: cython.bint = self._sort(size)
        self.trapped = self._trace(size) > 0
        position: cython.int
        edge: cython.int
        while sweeps > 0 and not (self.trapped and self.penalty >= NEVER):
            sweeps -= 1
            self.work += size + self.first[size]
            rise: cython.double = 0
            for position in range(size):
                vertex: cython.int = self.order[position]
                count: cython.int = self.first[vertex + 1] - self.first[vertex]
                total: cython.double = count
                for edge in range(self.first[vertex], self.first[vertex + 1]):
                    if self.heads[edge] == vertex:
                        count -= 1
                    else:
                        total += self.value[self.heads[edge]]
                if self.longest[vertex] < 0:
                    total, count = self.penalty, 1
                if count:
                    rise = max(rise, total / count - self.value[vertex])
                    self.value[vertex] = total / count
            total, self.worst = 0, -1
            for position in range(starts):
                total += self.value[position]
                self.worst = -1 if cyclic else max(self.worst, self.longest[position])
            if total > ceiling * starts:
                break
            if rise <= tolerance or not cyclic:
                return total / starts
        return NEVER


@cython.final
@cython.cclass
class Runner:
    """Holds a controller, and runs it with one entry changed.

    Entry ``observation * memory + m`` has a decision: an action and the next memory. An entry
    that the controller never reaches has none, and gets one by chance if a change leads there.
    """

    model: Any
    seen: cython.int[::1]
    goal: cython.int[::1]
    guide: cython.int[::1]
    moves: cython.int[::1]
    labels: cython.int[::1]
    spans: cython.int[::1]
    outcomes: cython.int[::1]
    starts: cython.int[::1]
    memory: cython.int
    strong: cython.bint
    ends_at_goal: cython.bint
    chain = cython.declare(Chain, visibility="readonly")
    held: cython.int[::1]  # the controller's decisions
    tried: cython.int[::1]  # and those of the attempt, where `dated` has its number
    dated: cython.int[::1]
    met: cython.int[::1]  # the last run that reached each entry
    reached: cython.int[::1]  # the entries that the last run reached, each with a situation
    pairs: cython.int[::1]  # each vertex's situation and memory state
    vertices: cython.int[::1]  # and the other way round, or -1
    attempts: cython.int
    runs: cython.int
    size: cython.int
    count: cython.int
    seed: cython.longlong

    def __init__(self, model: Any, memory: int, held: Any, starts: Any, seed: int) -> None:
        self.model, self.memory, self.held, self.starts = model, memory, held, starts
        self.seen, self.goal, self.guide = model.seen, model.goal, model.guide
        self.moves, self.labels = model.moves, model.labels
        self.spans, self.outcomes = model.spans, model.outcomes
        self.strong, self.ends_at_goal = model.strong, model.ends_at_goal
        zero, room = array("i", [0]), len(held) // 2
        self.chain = Chain(zero * (room + 1), zero * (len(model.outcomes) * memory))
        self.tried, self.reached = zero * (2 * room), zero * (2 * room)
        self.dated, self.met = zero * room, zero * room
        self.pairs, self.vertices = zero * (2 * room), array("i", [-1]) * room
        self.attempts = self.runs = self.size = self.count = 0
        self.seed = 1 + seed % 2147483646

    @cython.cfunc
    def _below(self, bound: cython.int) -> cython.int:
        self.seed = self.seed * 48271 % 2147483647
        return self.seed % bound

    @cython.cfunc
    def _decide(self, entry: cython.int, situation: cython.int) -> None:
        """Do as another memory state does, or as one who sees all would, or anything."""
        memory: cython.int = entry % self.memory
        other: cython.int = entry - memory + self._below(self.memory)
        action: cython.int = _STOP
        way: cython.int = self._below(4)
        if way == 0 and self.held[2 * other] != _UNDECIDED:
            action = self.held[2 * other]
        elif not self.goal[situation] or way == 1:
            if self.moves[2 * situation] < 0:
                self.model.open(situation)
            options: cython.int = self.moves[2 * situation + 1] - self.moves[2 * situation]
            if way > 1 and self.guide[situation] >= 0:
                action = self.labels[self.guide[situation]]
            elif options > 0:
                action = self.labels[self.moves[2 * situation] + self._below(options)]
        self.tried[2 * entry] = action
        self.tried[2 * entry + 1] = memory if self._below(2) else self._below(self.memory)

    @cython.cfunc
    def _move(self, situation: cython.int, action: cython.int) -> cython.int:
        """The move with its outcomes known; -1 if there is none, or no room to follow it."""
        move: cython.int
        if self.moves[2 * situation] < 0:
            self.model.open(situation)
        for move in range(self.moves[2 * situation], self.moves[2 * situation + 1]):
            if self.labels[move] == action:
                if self.spans[2 * move] < 0:
                    self.model.follow(situation, move)
                return move if self.spans[2 * move] >= 0 else -1
        return -1

    @cython.cfunc
    @cython.inline
    def _vertex(self, situation: cython.int, state: cython.int) -> cython.int:
        vertex: cython.int = self.vertices[situation * self.memory + state]
        if vertex < 0:
            vertex = self.vertices[situation * self.memory + state] = self.size
            self.pairs[2 * vertex], self.pairs[2 * vertex + 1] = situation, state
            self.size += 1
        return vertex

    @cython.cfunc
    def _run(self) -> cython.int:
        """Build the chain. Returns the first vertex at which the decision is wrong, or -1."""
        index: cython.int
        vertex: cython.int = 0
        edges: cython.int = 0
        for index in range(self.size):
            self.vertices[self.pairs[2 * index] * self.memory + self.pairs[2 * index + 1]] = -1
        self.runs += 1
        self.size = self.count = 0
        for index in range(len(self.starts)):
            self._vertex(self.starts[index], 0)
        while vertex < self.size:
            situation: cython.int = self.pairs[2 * vertex]
            entry: cython.int = self.seen[situation] * self.memory + self.pairs[2 * vertex + 1]
            if not (self.ends_at_goal and self.goal[situation]):
                if self.met[entry] != self.runs:
                    self._meet(entry, situation)
                if self.tried[2 * entry] != _STOP:
                    move: cython.int = self._move(situation, self.tried[2 * entry])
                    if move < 0:
                        return vertex
                    for index in range(self.spans[2 * move], self.spans[2 * move + 1]):
                        head: cython.int = self._vertex(
                            self.outcomes[index], self.tried[2 * entry + 1]
                        )
                        self.chain.heads[edges] = head
                        edges += 1
                elif not self.goal[situation]:
                    return vertex
            vertex += 1
            self.chain.first[vertex] = edges
        return -1

    @cython.cfunc
    def _meet(self, entry: cython.int, situation: cython.int) -> None:
        self.met[entry] = self.runs
        self.reached[2 * self.count], self.reached[2 * self.count + 1] = entry, situation
        self.count += 1
        if self.dated[entry] != self.attempts:
            self.dated[entry] = self.attempts
            self.tried[2 * entry] = self.held[2 * entry]
            self.tried[2 * entry + 1] = self.held[2 * entry + 1]
            if self.held[2 * entry] == _UNDECIDED:
                self._decide(entry, situation)

    def attempt(
        self,
        entry: cython.int,
        action: cython.int,
        following: cython.int,
        ceiling: cython.double,
        repairs: cython.int,
    ) -> cython.double:
        """The mean with this decision; NEVER if that is no plan, or the mean is above `ceiling`.

        An entry whose decision proves wrong somewhere is decided again, up to `repairs` times.
        Each entry in use adds a trifle to the mean, so that of two equals the smaller one wins.
        """
        self.attempts += 1
        if entry >= 0:
            self.dated[entry] = self.attempts
            self.tried[2 * entry], self.tried[2 * entry + 1] = action, following
        while True:
            wrong: cython.int = self._run()
            self.chain.work += 3 * self.size
            if wrong < 0:
                break
            situation: cython.int = self.pairs[2 * wrong]
            culprit: cython.int = self.seen[situation] * self.memory + self.pairs[2 * wrong + 1]
            if repairs == 0 or culprit == entry:
                return NEVER
            repairs -= 1
            self._decide(culprit, situation)
        tax: cython.double = 1 + 2e-5 * self.count
        ceiling /= tax
        sweeps: cython.int = 2 if self.strong else 2000
        mean: cython.double = self.chain.mean(self.size, len(self.starts), ceiling, 1e-6, sweeps)
        if mean == NEVER or (self.strong and self.chain.worst < 0 and not self.chain.trapped):
            return NEVER
        return mean * tax

    def keep(self, before: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Hold the last attempt. Takes and gives the entries in use, each with a situation."""
        entry: cython.int
        index: cython.int
        for entry, _ in before:
            self.held[2 * entry] = _UNDECIDED
        after = []
        for index in range(self.count):
            entry = self.reached[2 * index]
            self.held[2 * entry] = self.tried[2 * entry]
            self.held[2 * entry + 1] = self.tried[2 * entry + 1]
            after.append((entry, self.reached[2 * index + 1]))
        self.chain.work += 20 * self.count
        return after


def steer(model: Any, size: cython.int, sweeps: cython.int) -> None:
    """Value iteration: make each situation's `guide` the best move of an agent that sees all."""
    guide: cython.int[::1] = model.guide
    moves: cython.int[::1] = model.moves
    spans: cython.int[::1] = model.spans
    outcomes: cython.int[::1] = model.outcomes
    value: cython.double[::1] = array("d", [0 if model.goal[n] else NEVER for n in range(size)])
    situation: cython.int
    move: cython.int
    index: cython.int
    falling: cython.bint = True
    while falling and sweeps > 0:
        falling, sweeps = False, sweeps - 1
        for situation in range(size - 1, -1, -1):
            for move in range(moves[2 * situation], moves[2 * situation + 1]):
                count: cython.int = spans[2 * move + 1] - spans[2 * move]
                total: cython.double = count
                for index in range(spans[2 * move], spans[2 * move + 1]):
                    if outcomes[index] == situation:
                        count -= 1
                    else:
                        total += value[outcomes[index]]
                if count > 0 and total / count < value[situation] - 1e-7:
                    value[situation], guide[situation], falling = total / count, move, True
