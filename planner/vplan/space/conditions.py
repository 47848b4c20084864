"""Ground conditions, and an index that finds the true ones from the atoms that are true."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import Generic, TypeVar

from vplan.thresholds import thresholds

T = TypeVar("T")

Atoms = frozenset[int]

Condition = tuple[tuple[int, ...], Collection[int], tuple["AnyOf", ...]]
"""The atoms that must be true, those that must be false, and disjunctions.

Plain tuples, for a large room has a million of them. None stands for "never" where it can occur.
"""

ALWAYS: Condition = ((), (), ())


def satisfied(condition: Condition, state: Atoms) -> bool:
    """Whether a condition holds in a state."""
    true, false, disjunctions = condition
    return (
        state.issuperset(true)
        and state.isdisjoint(false)
        and (not disjunctions or all(part.satisfied(state) for part in disjunctions))
    )


class AnyOf:
    """Some option holds or, if not `positive`, none does."""

    __slots__ = ("_index", "options", "positive")

    def __init__(self, options: Sequence[Condition], positive: bool) -> None:
        self.options = options
        self.positive = positive
        self._index = Index([(option, None) for option in options])

    def satisfied(self, state: Atoms) -> bool:
        """Whether this holds in a state."""
        return bool(self._index.matches(state)) == self.positive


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

    __slots__ = ("_depth", "_filed", "_keys", "_unfiled", "entries")

    def __init__(self, entries: Sequence[tuple[Condition, T]], depth: int = 0) -> None:
        self.entries = entries
        self._depth = depth
        self._unfiled = entries if len(entries) <= thresholds().few_conditions else None
        self._filed: dict[int, list[tuple[Condition, T]] | Index[T]] = {}
        self._keys: Atoms = frozenset()

    def _file(self) -> Sequence[tuple[Condition, T]]:
        counts = Counter(chain.from_iterable(condition[0] for condition, _ in self.entries))
        buckets: dict[int, list[tuple[Condition, T]]] = {}
        unfiled = []
        for entry in self.entries:
            if not (true := entry[0][0]):
                unfiled.append(entry)
            elif (
                key := true[0] if len(true) == 1 else min(true, key=counts.__getitem__)
            ) in buckets:
                buckets[key].append(entry)
            else:
                buckets[key] = [entry]
        self._filed.update(buckets)
        for key, bucket in buckets.items():
            if (
                len(bucket) > 2 * thresholds().few_conditions and self._depth < 2
            ):  # file these by a second atom
                rest = [
                    ((tuple(atom for atom in true if atom != key), false, disjunctions), value)
                    for (true, false, disjunctions), value in bucket
                ]
                self._filed[key] = Index(rest, self._depth + 1)
        self._keys = frozenset(buckets)
        self._unfiled = unfiled
        return unfiled

    def matches(self, state: Atoms) -> list[T]:
        """The values whose conditions hold."""
        found: list[T] = []
        candidates = self._unfiled if self._unfiled is not None else self._file()
        if keys := state & self._keys:
            candidates = list(candidates)
            for key in keys:
                bucket = self._filed[key]
                if isinstance(bucket, list):
                    candidates += bucket
                else:
                    found += bucket.matches(state)
        for (true, false, disjunctions), value in candidates:  # `satisfied`, without the call
            if (
                state.issuperset(true)
                and (not false or state.isdisjoint(false))
                and (not disjunctions or all(part.satisfied(state) for part in disjunctions))
            ):
                found.append(value)
        return found
