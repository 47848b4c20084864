"""Ground conditions, and an index that finds the true ones from the atoms that are true."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from vplan.kernels import successors as kernel
from vplan.thresholds import thresholds

T = TypeVar("T")

Atoms = frozenset[int]

Condition = tuple[tuple[int, ...], Collection[int], tuple["AnyOf", ...]]
"""The atoms that must be true, those that must be false, and disjunctions.

Plain tuples, for a large room has a million of them. None stands for "never" where it can occur.
"""

ALWAYS: Condition = ((), (), ())


satisfied: Callable[[Condition, Atoms], bool] = kernel.satisfied
"""Whether a condition holds in a state."""


class AnyOf:
    """Some option holds or, if not `positive`, none does."""

    __slots__ = ("index", "options", "positive")

    def __init__(self, options: Sequence[Condition], positive: bool) -> None:
        self.options = options
        self.positive = positive
        self.index = Index([(option, None) for option in options])

    def satisfied(self, state: Atoms) -> bool:
        """Whether this holds in a state."""
        return bool(self.index.matches(state)) == self.positive


def conjunction(parts: Iterable[Condition | None]) -> Condition | None:
    """The AND of conditions."""
    true: list[int] = []
    false: list[int] = []
    disjunctions: list[AnyOf] = []
    for part in parts:
        if part is None:
            return None
        true += part[0]
        false += part[1]
        disjunctions += part[2]
    if false and not set(true).isdisjoint(false):
        return None
    # isdisjoint walks the smaller of two sets, but the whole of a tuple.
    return (
        tuple(true),
        tuple(false) if len(false) <= thresholds().few_conditions else frozenset(false),
        (*disjunctions,),
    )


def disjuncts(condition: Condition) -> Sequence[Condition]:
    """The options of a condition that is just one disjunction, or else the condition itself."""
    true, false, disjunctions = condition
    if len(disjunctions) == 1 and disjunctions[0].positive and not true and not false:
        return disjunctions[0].options
    return (condition,)


def disjunction(parts: Iterable[Condition | None], positive: bool = True) -> Condition | None:
    """The OR of conditions or, if not `positive`, its negation."""
    options = list(dict.fromkeys(option for part in parts if part for option in disjuncts(part)))
    if not options or ALWAYS in options:
        return ALWAYS if bool(options) == positive else None
    if positive:
        return options[0] if len(options) == 1 else ((), (), (AnyOf(options, True),))
    negated: list[Condition] = []
    compound = []
    for true, false, disjunctions in options:
        if len(true) + len(false) == 1 and not disjunctions:
            negated.append((tuple(false), true, ()))
        else:
            compound.append((true, false, disjunctions))
    return conjunction([*negated, ((), (), (AnyOf(compound, False),))] if compound else negated)


def atoms_read(condition: Condition) -> Iterator[int]:
    """Every atom that a condition mentions."""
    yield from condition[0]
    yield from condition[1]
    for part in condition[2]:
        for option in part.options:
            yield from atoms_read(option)


class Index(Generic[T]):
    """Values under conditions. Each is filed under its rarest true atom, on first use."""

    __slots__ = ("_depth", "entries", "filed", "unfiled")
    unfiled: list[tuple[Condition, T]]

    def __init__(self, entries: Sequence[tuple[Condition, T]], depth: int = 0) -> None:
        self.entries = entries
        self._depth = depth
        self.filed: dict[int, tuple[Condition, T] | list[tuple[Condition, T]] | Index[T]] | None
        self.filed = None

    def file(self) -> None:
        """Fill in `filed`, and `unfiled`, which has the entries to try in every state."""
        few = thresholds().few_conditions
        if len(self.entries) <= few:
            self.unfiled, self.filed = list(self.entries), {}
            return
        unfiled: list[tuple[Condition, T]] = []
        filed = kernel.file_by_rarest(list(self.entries), unfiled)
        if self._depth < 2 and len(filed) + 2 * few <= len(self.entries):
            for atom, bucket in filed.items():
                if isinstance(bucket, list) and len(bucket) > 2 * few:
                    filed[atom] = Index(bucket, self._depth + 1)  # to be filed by a second atom
        self.unfiled, self.filed = unfiled, filed

    def matches(self, state: Atoms) -> list[T]:
        """The values whose conditions hold."""
        found: list[T] = []
        kernel.collect(self, state, found)
        return found
