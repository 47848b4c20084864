"""Small sets of starts that differ in little, so that a plan for one set is a matter of sight."""

from collections.abc import Iterator

from vplan.explain.inquiry import Inquiry

_FEW = 6


def lookalikes(inquiry: Inquiry) -> Iterator[list[int]]:
    """The first start alone, then varied in each independent part of :init, and then pairs."""
    explored, task, (first, *others) = inquiry.explored, inquiry.space.task, inquiry.starts
    if not others:
        return
    yield [first]
    if task is not None and not task.strata:
        states = [explored.states[start] for start in inquiry.starts]
        for part in (frozenset(part.atoms.values()) for part in task.starts.parts):
            variants = dict.fromkeys(states[0] - part | state & part for state in states)
            numbers = list(map(explored.number, variants))
            for at in range(0, len(numbers) - 1, _FEW - 1):
                yield numbers[at : at + _FEW]
    if task is not None:
        others.sort(key=lambda other: len(explored.states[other] ^ explored.states[first]))
    seen = explored.start(first)[1]
    yield from ([first, other] for other in others if explored.start(other)[1] == seen)
