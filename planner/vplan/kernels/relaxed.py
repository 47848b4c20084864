# cython: initializedcheck=False
"""Reach facts with deletes ignored, cheapest first, and read a relaxed plan off the supporters.

An operator is first looked at when its rarest need is reached. If another need is still missing,
it waits for that one. So a run costs what it reaches, and no counter has to be reset.
"""

from array import array
from typing import Any

import cython

UNREACHED = cython.declare(cython.int, 2**30)
MOST = cython.declare(cython.int, 2**29)


def _zeros(count: int) -> Any:
    return array("i", [0]) * count


@cython.final
@cython.cclass
class Reach:
    """Operator n needs ``needs[need_at[n]:need_at[n + 1]]``, at least one, and adds likewise.

    Among equally cheap supporters of a fact, one that is not `risky` wins, and then the one whose
    needs cost least in sum.
    """

    need_at: cython.int[::1]
    needs: cython.int[::1]
    add_at: cython.int[::1]
    adds: cython.int[::1]
    risky: cython.int[::1]
    filed_at: cython.int[::1]  # by fact: where its part of `filed` begins
    filed: cython.int[::1]  # the operators, by their rarest need
    first_waiting: cython.int[::1]  # by fact: a position in `needs`, or -1
    next_waiting: cython.int[::1]  # by such a position
    owner: cython.int[::1]  # by such a position: its operator
    waits: cython.int[::1]  # those positions, in order of time
    cost: cython.int[::1]
    supporter: cython.int[::1]
    difficulty: cython.int[::1]  # by fact: what breaks a tie with its supporter
    ticket: cython.int[::1]  # by fact: its last place in `offers`
    settled: cython.int[::1]
    wanted: cython.int[::1]
    offers: cython.int[::1]  # a fact for each time that its cost fell
    heap: cython.longlong[::1]  # a cost in the high half, and a ticket in the low
    wait_count: cython.int
    offer_count: cython.int
    heap_size: cython.int
    missing: cython.int
    level: cython.int  # the cost of the fact that was settled last
    steps: cython.longlong
    additive: cython.bint

    def __init__(
        self,
        facts: cython.int,
        need_at: cython.int[::1],
        needs: cython.int[::1],
        add_at: cython.int[::1],
        adds: cython.int[::1],
        risky: cython.int[::1],
    ) -> None:
        self.need_at, self.needs, self.add_at, self.adds = need_at, needs, add_at, adds
        self.risky, self.difficulty = risky, _zeros(facts)
        self.first_waiting, self.cost = _zeros(facts), _zeros(facts)
        self.supporter, self.ticket = _zeros(facts), _zeros(facts)
        self.settled, self.wanted = _zeros(facts), _zeros(facts)
        self.next_waiting, self.owner = _zeros(len(needs)), _zeros(len(needs))
        self.waits, self.offers = _zeros(len(needs)), _zeros(facts + len(adds))
        self.heap = array("q", [0]) * (facts + len(adds))
        self._file(facts, len(need_at) - 1)

    @cython.cfunc
    def _file(self, facts: cython.int, operators: cython.int) -> cython.int:
        at: cython.int
        operator: cython.int
        uses: cython.int[::1] = _zeros(facts)
        rarest: cython.int[::1] = _zeros(operators)
        self.filed_at, self.filed = _zeros(facts + 1), _zeros(operators)
        for at in range(len(self.needs)):
            uses[self.needs[at]] += 1
        for operator in range(operators):
            rarest[operator] = self.needs[self.need_at[operator]]
            for at in range(self.need_at[operator], self.need_at[operator + 1]):
                if uses[self.needs[at]] < uses[rarest[operator]]:
                    rarest[operator] = self.needs[at]
            self.filed_at[rarest[operator]] += 1
        for at in range(facts):
            self.filed_at[at + 1] += self.filed_at[at]
        for operator in range(operators - 1, -1, -1):
            self.filed_at[rarest[operator]] -= 1
            self.filed[self.filed_at[rarest[operator]]] = operator
        return 0

    def run(self, true: cython.int[::1], wanted: cython.int[::1], additive: cython.bint) -> bool:
        """Whether the true facts lead to all the wanted. A cost is h_add, or else the layer."""
        at: cython.int
        for at in range(len(self.cost)):
            self.cost[at], self.first_waiting[at] = UNREACHED, -1
            self.settled[at] = self.wanted[at] = 0
        self.wait_count = self.offer_count = self.heap_size = self.missing = 0
        self.additive, self.level, self.steps = additive, 0, 0
        for at in range(len(true)):
            self.cost[true[at]], self.supporter[true[at]], self.settled[true[at]] = 0, -1, 1
        for at in range(len(wanted)):
            if not self.settled[wanted[at]] and not self.wanted[wanted[at]]:
                self.wanted[wanted[at]] = 1
                self.missing += 1
        for at in range(len(true)):
            self._wake(true[at])
        self._spread()
        return self.missing <= 0

    def work(self) -> int:
        """A measure of what the last run cost."""
        return self.steps + len(self.cost)

    def total(self, wanted: cython.int[::1]) -> int:
        """After a run that succeeded: the sum of the costs."""
        return sum([self.cost[wanted[at]] for at in range(len(wanted))])

    def reached(self) -> list[int]:
        """The facts that the last run added to the true ones, in that order."""
        return [self.offers[at] for at in range(self.offer_count)]

    def supporters(self, wanted: cython.int[::1]) -> list[tuple[int, int]]:
        """After a run that succeeded: each operator of the plan with its fact, cheapest first."""
        at: cython.int
        fact: cython.int
        operator: cython.int
        chosen = {}
        agenda = [wanted[at] for at in range(len(wanted))]
        for fact in agenda:
            operator = self.supporter[fact]
            if operator >= 0 and operator not in chosen:
                chosen[operator] = self.cost[fact], self.ticket[fact], operator, fact
                for at in range(self.need_at[operator], self.need_at[operator + 1]):
                    if self.supporter[self.needs[at]] >= 0:
                        agenda.append(self.needs[at])
        return [step[2:] for step in sorted(chosen.values())]

    def lifelines(self, candidates: cython.int[::1]) -> list[int]:
        """After a run by layers that failed to reach one fact: grant each candidate in turn.

        Those that would bring that fact within reach are taken back, and are the result.
        """
        at: cython.int
        fact: cython.int
        waits: cython.int
        offers: cython.int
        found = []
        for at in range(len(candidates)):
            if self.settled[candidates[at]]:
                continue
            waits, offers, self.missing = self.wait_count, self.offer_count, 1
            self._offer(candidates[at], 0, -1)
            self._spread()
            if self.missing <= 0:
                found.append(candidates[at])
                self.wanted[candidates[at]] = 1
                self.heap_size = 0
                while self.offer_count > offers:
                    self.offer_count -= 1
                    fact = self.offers[self.offer_count]
                    self.cost[fact], self.settled[fact] = UNREACHED, 0
                while self.wait_count > waits:
                    self.wait_count -= 1
                    fact = self.needs[self.waits[self.wait_count]]
                    self.first_waiting[fact] = self.next_waiting[self.waits[self.wait_count]]
        return found

    @cython.cfunc
    def _spread(self) -> cython.int:
        fact: cython.int
        while self.heap_size and self.missing > 0:
            fact = self.offers[self._pop()]
            if not self.settled[fact]:
                self.settled[fact], self.level = 1, self.cost[fact]
                self.missing -= self.wanted[fact]
                if self.missing > 0:
                    self._wake(fact)
        return 0

    @cython.cfunc
    def _wake(self, fact: cython.int) -> cython.int:
        at: cython.int
        for at in range(self.filed_at[fact], self.filed_at[fact + 1]):
            self._try(self.filed[at], self.need_at[self.filed[at]])
        at = self.first_waiting[fact]
        while at >= 0:
            self._try(self.owner[at], at + 1)
            at = self.next_waiting[at]
        return 0

    @cython.cfunc
    @cython.inline
    def _try(self, operator: cython.int, start: cython.int) -> cython.int:
        """Apply an operator, or make it wait. Its needs before `start` are known to be settled."""
        at: cython.int
        fact: cython.int
        total: cython.int = 0
        self.steps += 2
        for at in range(self.add_at[operator], self.add_at[operator + 1]):
            if not self.settled[self.adds[at]]:
                break
        else:
            return 0
        for at in range(start, self.need_at[operator + 1]):
            fact = self.needs[at]
            if not self.settled[fact]:
                self.next_waiting[at], self.owner[at] = self.first_waiting[fact], operator
                self.first_waiting[fact] = self.waits[self.wait_count] = at
                self.wait_count += 1
                return 0
        for at in range(self.need_at[operator], self.need_at[operator + 1]):
            total = min(total + self.cost[self.needs[at]], MOST)
            self.steps += 1
        cost: cython.int = 1 + (total if self.additive else self.level)
        total += self.risky[operator] * MOST
        for at in range(self.add_at[operator], self.add_at[operator + 1]):
            fact = self.adds[at]
            if self.settled[fact]:
                continue
            if cost < self.cost[fact]:
                self._offer(fact, cost, operator)
                self.difficulty[fact] = total
            elif cost == self.cost[fact] and total < self.difficulty[fact]:
                self.supporter[fact], self.difficulty[fact] = operator, total
        return 0

    @cython.cfunc
    def _offer(self, fact: cython.int, cost: cython.longlong, operator: cython.int) -> cython.int:
        key: cython.longlong = (cost << 32) + self.offer_count
        hole: cython.int = self.heap_size
        self.cost[fact], self.supporter[fact] = cython.cast(cython.int, cost), operator
        self.ticket[fact], self.offers[self.offer_count] = self.offer_count, fact
        self.offer_count += 1
        self.heap_size += 1
        while hole and self.heap[(hole - 1) >> 1] > key:
            self.heap[hole] = self.heap[(hole - 1) >> 1]
            hole = (hole - 1) >> 1
        self.heap[hole] = key
        return 0

    @cython.cfunc
    def _pop(self) -> cython.int:
        least: cython.longlong = self.heap[0]
        hole: cython.int = 0
        child: cython.int = 1
        self.heap_size -= 1
        last: cython.longlong = self.heap[self.heap_size]
        while child < self.heap_size:
            if child + 1 < self.heap_size and self.heap[child + 1] < self.heap[child]:
                child += 1
            if last <= self.heap[child]:
                break
            self.heap[hole] = self.heap[child]
            hole, child = child, 2 * child + 1
        self.heap[hole] = last
        return cython.cast(cython.int, least & 0x7FFFFFFF)
