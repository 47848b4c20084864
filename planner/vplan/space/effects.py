"""Ground effects, and the changes that they can make in a state."""

from collections.abc import Collection, Iterator

from vplan.errors import TooLargeError
from vplan.space.conditions import ALWAYS, Atoms, Condition, Index, conjunction

MAX_OUTCOMES = 100_000

Effect = tuple[
    tuple[int, ...], tuple[int, ...], "Index[Effect] | None", tuple[tuple["Effect", ...], ...]
]
"""Adds, deletes, conditional effects, and independent ``oneof`` choices."""

Change = tuple[Collection[int], Collection[int]]
"""The atoms added and the atoms deleted."""

NO_EFFECT: Effect = ((), (), None, ())


def changes(effect: Effect, state: Atoms) -> list[Change]:
    """One change for each way that the choices can fall."""
    adds: list[int] = []
    deletes: list[int] = []
    choices: list[tuple[Effect, ...]] = []
    active = [effect]
    for added, deleted, conditional, open_choices in active:
        adds += added
        deletes += deleted
        choices += open_choices
        if conditional is not None:
            active += conditional.matches(state)
    result: list[Change] = [(adds, deletes)]
    for choice in choices:
        options = [change for branch in choice for change in changes(branch, state)]
        if len(result) * len(options) > 32:  # many choices often have few distinct results
            result, options = _distinct(result), _distinct(options)
            if len(result) * len(options) > MAX_OUTCOMES:
                raise TooLargeError(f"has more outcomes than the limit of {MAX_OUTCOMES:,}")
        result = [([*a, *b], [*c, *d]) for a, c in result for b, d in options]
    return result


def _distinct(found: list[Change]) -> list[Change]:
    return list({(frozenset(adds), frozenset(deletes)): None for adds, deletes in found})


def parts(
    effect: Effect, guard: Condition = ALWAYS, certain: bool = True
) -> Iterator[tuple[Condition, bool, tuple[int, ...], tuple[int, ...]]]:
    """An effect in flat pieces: a condition, whether it is outside all choices, adds, deletes."""
    adds, deletes, conditional, choices = effect
    if adds or deletes:
        yield guard, certain, adds, deletes
    for condition, inner in conditional.entries if conditional is not None else ():
        both = condition if guard is ALWAYS else conjunction((guard, condition))
        if both is not None:
            yield from parts(inner, both, certain)
    for choice in choices:
        for branch in choice:
            yield from parts(branch, guard, False)
