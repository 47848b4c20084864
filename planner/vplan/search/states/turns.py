"""Work that can be put down and taken up again, and several such that take turns."""

from collections.abc import Generator, Iterable
from typing import Generic, TypeVar

T = TypeVar("T")

Work = Generator[float, None, T]
"""Yields the cost of each piece, and returns its result. Listing one transition costs 1."""


class Turns(Generic[T]):
    """Runs whichever piece of work has had the least for its share."""

    def __init__(self, shares: Iterable[tuple[Work[T], float]]) -> None:
        self._shares = dict(shares)
        self._spent = dict.fromkeys(self._shares, 0.0)

    def next_result(self) -> Work[T]:
        """The result of the first to end. Another call goes on with the others."""
        spent = self._spent
        while True:
            work = min(spent, key=spent.__getitem__)
            try:
                cost = next(work)
            except StopIteration as end:
                del spent[work]
                result: T = end.value
                return result
            spent[work] += cost / self._shares[work]
            yield cost
