"""The open moves of a greedy search that takes turns between several orders."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count
from typing import Generic, TypeVar

N = TypeVar("N")

Key = tuple[float, ...]


class Frontier(Generic[N]):
    """A move is worked out only when its turn comes, as in Fast Downward.

    Each order has a queue, and the helpful moves have one more in the first order. A queue keeps
    the turn for some moves after it has led to the best node so far in its order.
    """

    def __init__(self, actions: Callable[[N], Iterable[str]], orders: int, patience: int) -> None:
        self._actions, self._patience = actions, patience
        self._queues: list[list[tuple[Key, int, N, Iterator[str]]]] = [
            [] for _ in range(orders + 1)
        ]
        self._best: list[Key | None] = [None] * len(self._queues)
        self._turn, self._credit = 0, 0
        self._tickets = count()
        self._tried: set[tuple[int, str]] = set()

    def add(self, node: N, keys: Sequence[Key], helpful: Sequence[str]) -> None:
        """Queue a node's moves."""
        ticket = next(self._tickets)
        for number, key in enumerate((keys[0], *keys)):
            moves = chain(helpful, self._later(node) if number else ())
            heapq.heappush(self._queues[number], (key, ticket, node, moves))
            if (best := self._best[number]) is None or key < best:
                self._best[number] = key
                if number == self._turn:
                    self._credit = self._patience

    def _later(self, node: N) -> Iterator[str]:
        yield from self._actions(node)

    def __iter__(self) -> Iterator[tuple[N, str]]:
        """Every move of every node that has been added, or is added meanwhile."""
        while self._queues[1]:
            if self._credit <= 0 or not self._queues[self._turn]:
                self._turn, self._credit = (self._turn + 1) % len(self._queues), 1
            if not (queue := self._queues[self._turn]):
                continue
            _, ticket, node, moves = queue[0]
            if (action := next(moves, None)) is None:
                heapq.heappop(queue)
            elif (ticket, action) not in self._tried:
                self._tried.add((ticket, action))
                yield node, action

    def charge(self) -> None:
        """Count a move that was possible against the queue whose turn it is."""
        self._credit -= 1
