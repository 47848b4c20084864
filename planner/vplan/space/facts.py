"""Facts, and the formulas over them that say how a problem may start."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, cast

Fact = tuple[str, ...]
"""A predicate and its arguments."""


def fact_name(fact: Fact) -> str:
    """A fact or an action as PDDL writes it."""
    return f"({' '.join(fact)})"


class Uncertain(NamedTuple):
    """A formula in :init. `kind` is and, or, not or oneof; a part is a fact or another formula."""

    kind: str
    parts: Sequence["Uncertain | Fact"]


def facts_in(formula: Uncertain | Fact) -> Sequence[Fact]:
    """The facts that a formula mentions, in order."""
    if not isinstance(formula, Uncertain):
        return (formula,)
    if Uncertain not in set(map(type, formula.parts)):  # a map's oneof has a million
        return cast("Sequence[Fact]", formula.parts)
    return [fact for part in formula.parts for fact in facts_in(part)]


def conjuncts(formulas: Iterable[Uncertain | Fact]) -> Iterator[Uncertain | Fact]:
    """The formulas, with each ``and`` replaced by its parts."""
    for formula in formulas:
        if isinstance(formula, Uncertain) and formula.kind == "and":
            yield from conjuncts(formula.parts)
        else:
            yield formula


def distinct_parts(formula: Uncertain) -> Iterable[Uncertain | Fact]:
    """A part that is written twice counts once, which matters in a ``oneof``."""
    return {repr(p) if isinstance(p, Uncertain) else p: p for p in formula.parts}.values()
