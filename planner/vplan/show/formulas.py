"""A ground condition as an expression, in words or in a programming language."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from vplan.space.conditions import Condition


class Syntax(NamedTuple):
    """How a language writes the connectives."""

    both: str = " and "
    either: str = " or "
    negation: str = "not "
    true: str = "True"

    def all_of(self, parts: Sequence[str]) -> str:
        """A conjunction."""
        return self.both.join(parts) or self.true

    def condition(self, condition: Condition, literal: Callable[[int, bool], str]) -> str:
        """A condition, given the text for an atom with a value."""
        true, false, disjunctions = condition
        parts = [literal(atom, True) for atom in true]
        parts += [literal(atom, False) for atom in sorted(false)]
        for part in disjunctions:
            options = [self.condition(option, literal) for option in part.options]
            text = self.either.join(f"({o})" if self.both in o else o for o in options)
            parts.append(f"{'' if part.positive else self.negation}({text})")
        return self.all_of(parts)
