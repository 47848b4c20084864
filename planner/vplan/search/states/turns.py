"""Work that can be put down and taken up again, and several such that take turns."""

from collections.abc import Callable, Generator
from typing import Generic, TypeVar

T = TypeVar("T")

Work = Generator[float, None, T]
"""Yields the cost of each piece, and returns its result. Listing one transition costs 1."""


def until(work: Work[T], enough: Callable[[float], bool]) -> Work[T | None]:
    """The result; or None, with the rest left for later, once what was spent is `enough`."""
    spent = 0.0
    while not enough(spent):
        try:
            cost = next(work)
        except StopIteration as end:
            result: T = end.value
            return result
        spent += cost
        yield cost
    return None


class Turns(Generic[T]):
    """Runs whichever piece of work has had the least for its share."""

    def __init__(self) -> None:
        self._shares: dict[Work[T], float] = {}
        self._spent: dict[Work[T], float] = {}

    def add(self, work: Work[T], share: float) -> None:
        """Let another take part from now on."""
        self._shares[work], self._spent[work] = share, min(self._spent.values(), default=0.0)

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
