"""Ground effects, and the changes that they can make in a state."""

from collections.abc import Iterator

from vplan.errors import TooLargeError
from vplan.kernels import successors as kernel
from vplan.space.conditions import ALWAYS, Atoms, Condition, Index, conjunction

MAX_OUTCOMES = 100_000

Effect = tuple[
    tuple[int, ...], tuple[int, ...], "Index[Effect] | None", tuple[tuple["Effect", ...], ...]
]
"""Adds, deletes, conditional effects, and independent ``oneof`` choices."""

Change = tuple[tuple[int, ...], tuple[int, ...]]
"""The atoms added and the atoms deleted."""

NO_EFFECT: Effect = ((), (), None, ())


def changes(effect: Effect, state: Atoms) -> list[Change]:
    """One change for each way that the choices can fall."""
    found: list[Change] = kernel.changes(effect, state, thin_out)
    return found


def thin_out(so_far: list[Change], options: list[Change]) -> tuple[list[Change], list[Change]]:
    """Drop the repeats before two lists are multiplied: many choices often have few results."""
    so_far, options = _distinct(so_far), _distinct(options)
    if len(so_far) * len(options) > MAX_OUTCOMES:
        raise TooLargeError(f"has more outcomes than the limit of {MAX_OUTCOMES:,}")
    return so_far, options


def _distinct(found: list[Change]) -> list[Change]:
    sets = {(frozenset(adds), frozenset(deletes)): None for adds, deletes in found}
    return [(tuple(adds), tuple(deletes)) for adds, deletes in sets]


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
