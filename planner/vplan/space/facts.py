"""Facts, and the formulas over them that say how a problem may start."""

from collections.abc import Sequence
from typing import NamedTuple

Fact = tuple[str, ...]
"""A predicate and its arguments."""


def fact_name(fact: Fact) -> str:
    """A fact or an action as PDDL writes it."""
    return f"({' '.join(fact)})"


class Uncertain(NamedTuple):
    """A formula in :init. `kind` is and, or, not or oneof; a part is a fact or another formula."""

    kind: str
    parts: Sequence["Uncertain | Fact"]
