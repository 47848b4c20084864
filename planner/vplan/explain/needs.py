"""What a formula lacks, in the terms of the model before grounding.

Working there takes in the actions that grounding dropped. A pattern is a literal in which some
variables are still open. It is never true if no objects of their types can make it so.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from typing import NamedTuple

from vplan.explain.possible import Possible
from vplan.inputs.pddl.model import (
    Exists,
    Formula,
    Literal,
    Model,
    Or,
    Term,
    Variable,
    conjuncts,
    free_variables,
    negation,
    polarities,
    written,
)
from vplan.search.shared.strategy import Effort

Binding = Mapping[Variable, str]


class Need(NamedTuple):
    """One of the `options` would have to be true, the `given` patterns being so. None ever is."""

    options: tuple[Literal, ...]
    given: tuple[Literal, ...] = ()


def bound(literal: Literal, binding: Binding) -> Literal:
    """A literal with the bound variables filled in."""
    terms = tuple(binding.get(t, t) if isinstance(t, Variable) else t for t in literal.terms)
    return Literal(literal.predicate, terms, literal.positive, literal.place)


def text(literal: Literal) -> str:
    """A pattern as PDDL writes it."""
    words = (t if isinstance(t, str) else "?" + t.name.lstrip("?") for t in literal.terms)
    atom = f"({' '.join((literal.predicate, *words))})"
    return atom if literal.positive else f"(not {atom})"


class Needs:
    """Evaluates formulas on what is possible, each literal by itself."""

    def __init__(self, model: Model, possible: Possible, budget: Effort) -> None:
        self._possible, self.budget = possible, budget
        self._members = model.members()
        self._written = {
            (w.predicate, w.positive) for s in model.schemas for w in written(s.effect)
        }
        self._written |= {(rule.predicate, sign) for rule in model.rules for sign in (True, False)}
        self._ranges: dict[tuple[str, ...], dict[str, None]] = {}
        self._indexes: dict[tuple[str, tuple[int, ...]], dict[object, list[tuple[str, ...]]]] = {}

    def objects(self, term: Term) -> Mapping[str, None]:
        """The objects that a term can stand for."""
        if isinstance(term, str):
            return {term: None}
        if term.types not in self._ranges:
            names = (name for kind in term.types for name in self._members.get(kind, ()))
            self._ranges[term.types] = dict.fromkeys(names)
        return self._ranges[term.types]

    def solutions(self, conditions: Sequence[Formula], binding: Binding) -> Iterator[Binding]:
        """The ways to bind the open variables such that every condition might hold."""
        self.budget.spend(1)
        unbound = [free_variables(condition) - binding.keys() for condition in conditions]
        rest: list[tuple[bool, int, int, Formula]] = []
        for condition, variables in zip(conditions, unbound, strict=True):
            if variables:
                rest.append((not _is_atom(condition), len(variables), len(rest), condition))
            elif not self._allows(condition, binding):
                return
        if not rest:
            yield binding
            return
        *_, first = min(rest)
        others = [condition for *_, condition in rest if condition is not first]
        for wider in self._satisfying(first, binding):
            yield from self.solutions(others, wider)

    def solution(self, conditions: Sequence[Formula], binding: Binding) -> Binding | None:
        """The first of the `solutions`, if there is any."""
        return next(self.solutions(conditions, binding), None)

    def _satisfying(self, condition: Formula, binding: Binding) -> Iterator[Binding]:
        if isinstance(condition, Literal) and _is_atom(condition):
            return self._matches(bound(condition, binding), binding)
        variables = sorted(free_variables(condition) - binding.keys(), key=lambda v: v.name)
        return (b for b in self._bindings(variables, binding) if self._allows(condition, b))

    def _bindings(self, variables: Sequence[Variable], binding: Binding) -> Iterator[Binding]:
        for names in product(*map(self.objects, variables)):
            self.budget.spend(0.5)
            yield {**binding, **dict(zip(variables, names, strict=True))}

    def _matches(self, pattern: Literal, binding: Binding) -> Iterator[Binding]:
        known = tuple(n for n, term in enumerate(pattern.terms) if isinstance(term, str))
        if (pattern.predicate, known) not in self._indexes:
            index = self._indexes[pattern.predicate, known] = defaultdict(list)
            for row in self._possible.rows(pattern.predicate):
                index[tuple(row[n] for n in known)].append(row)
        for row in self._indexes[pattern.predicate, known][tuple(pattern.terms[n] for n in known)]:
            self.budget.spend(0.2)
            if (wider := self.unified(pattern.terms, row, binding)) is not None:
                yield wider

    def unified(
        self, terms: Sequence[Term], wanted: Sequence[Term], binding: Binding
    ) -> Binding | None:
        """The binding that gives `terms` the objects in `wanted`; None if they cannot match."""
        wider = dict(binding)
        for term, other in zip(terms, wanted, strict=True):
            if self.objects(term).keys().isdisjoint(self.objects(other).keys()):
                return None
            binds = isinstance(term, Variable) and isinstance(other, str)
            if binds and wider.setdefault(term, other) != other:  # type: ignore[arg-type]
                return None
        return wider

    def _allows(self, formula: Formula, binding: Binding) -> bool:
        """Whether a formula with no open variable might hold."""
        if isinstance(formula, Literal):
            fact = (formula.predicate, *map(str, bound(formula, binding).terms))
            return self._possible.can_be(fact, formula.positive)
        if not isinstance(formula, Exists):
            values = (self._allows(part, binding) for part in formula.parts)
            return any(values) if isinstance(formula, Or) else all(values)
        if not formula.positive:
            opposite = negation(formula.body)
            return all(
                self._allows(opposite, b) for b in self._bindings(formula.variables, binding)
            )
        inhabited = all(map(self.objects, formula.variables))
        return inhabited and self.solution(conjuncts(formula.body), binding) is not None

    def lacking(self, conditions: Sequence[Formula], binding: Binding) -> list[Need]:
        """What some conditions need and never get. Empty if they might all hold."""
        impossible = [c for c in conditions if self.solution([c], binding) is None]
        if impossible:
            return [need for part in impossible for need in self._of_one(part, binding)]
        if self.solution(conditions, binding) is not None:
            return []
        core = list(conditions)
        for condition in conditions:
            rest = [other for other in core if other is not condition]
            core = rest if self.solution(rest, binding) is None else core
        # Any condition can be blamed, given the others. One that actions bring about leads on.
        blamed = [condition for condition in core if self._can_come_true(condition)] or core
        needs = [self._given_the_rest(condition, core, binding) for condition in blamed]
        return sorted((need for need in needs if need.options), key=lambda n: len(n.options))[:1]

    def _given_the_rest(self, last: Formula, core: Sequence[Formula], binding: Binding) -> Need:
        given = [condition for condition in core if condition is not last]
        options = [
            option
            for wider in self.solutions(given, binding)
            for need in self._of_one(last, wider)[:1]
            for option in need.options
        ]
        shown = tuple(bound(part, binding) for part in given if isinstance(part, Literal))
        return Need(_distinct(options), shown)

    def _can_come_true(self, formula: Formula) -> bool:
        return not self._written.isdisjoint(polarities(formula))

    def _of_one(self, formula: Formula, binding: Binding) -> list[Need]:
        """The needs of one formula that never holds."""
        if isinstance(formula, Literal):
            return [Need((bound(formula, binding),))]
        if isinstance(formula, Or):
            firsts = [need for part in formula.parts for need in self._of_one(part, binding)[:1]]
            options = _distinct([option for need in firsts for option in need.options])
            given = _distinct([pattern for need in firsts for pattern in need.given])
            return [Need(options, given)] if options else []
        if not isinstance(formula, Exists):
            return self.lacking(conjuncts(formula), binding)
        if formula.positive:
            inhabited = all(map(self.objects, formula.variables))
            return self.lacking(conjuncts(formula.body), binding) if inhabited else []
        opposite = conjuncts(negation(formula.body))
        cases = (self.lacking(opposite, b) for b in self._bindings(formula.variables, binding))
        return [need for needs in islice(filter(None, cases), 2) for need in needs]


def _is_atom(formula: Formula) -> bool:
    return isinstance(formula, Literal) and formula.positive and formula.predicate != "="


def _distinct(options: Sequence[Literal]) -> tuple[Literal, ...]:
    return tuple({text(option): option for option in options}.values())
