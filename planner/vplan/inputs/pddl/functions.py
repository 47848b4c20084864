"""Fluents with finitely many values, as predicates whose last argument is the value.

At most one value holds at a time. With none, the fluent is undefined.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

from vplan.errors import InputError
from vplan.inputs.pddl.model import (
    And,
    Clause,
    Exists,
    Formula,
    Literal,
    Model,
    Or,
    Place,
    Schema,
    Term,
    Variable,
    nowhere,
)
from vplan.space.facts import Fact, Uncertain, fact_name


class Value(Variable):
    """It stands for the value of a term, so the other variables determine it."""


class Total(Value):
    """The value after all the increases that meet at a fluent. Its maker rules out clashes."""


class Lookups:
    """The values that one atom or one assignment reads: ``(p (f))`` is p(v), given f(v)."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._known: dict[tuple[str, tuple[Term, ...]], Variable] = {}
        self.variables: tuple[Variable, ...] = ()
        self.literals: tuple[Literal, ...] = ()

    def value(self, function: str, arguments: Iterable[Term], place: Place = nowhere) -> Variable:
        """A variable for a function's value."""
        terms = tuple(arguments)
        if (function, terms) not in self._known:
            value = self._known[function, terms] = value_of(self._model, function)
            self.variables += (value,)
            self.literals += (Literal(function, (*terms, value), place=place),)
        return self._known[function, terms]

    def formula(self, literal: Formula) -> Formula:
        """The terms are defined, and the literal holds of their values."""
        return Exists(self.variables, And((*self.literals, literal))) if self.variables else literal

    def effect(self, literal: Literal) -> Clause:
        """If the terms are defined, add or delete the atom over their values."""
        return Clause(self.variables, self.literals, (literal,))

    def clearing(self, function: str, arguments: Iterable[Term], place: Place = nowhere) -> Clause:
        """Delete a function's old value. Deletes come before adds, so a new one stays."""
        old = value_of(self._model, function)
        literal = Literal(function, (*arguments, old), False, place)
        return Clause((*self.variables, old), self.literals, (literal,))


def value_of(model: Model, function: str) -> Value:
    """A new variable over a function's values."""
    return Value("?value", model.predicates[function][-1].types)


def settle(model: Model) -> None:
    """Once all is read, see to it that no function ever has two values."""
    members = model.members()
    model.schemas = [
        schema._replace(
            precondition=And((schema.precondition, *_no_clashes(schema, model))),
            senses=tuple(each for atom in schema.senses for each in _by_value(atom, members)),
        )
        for schema in model.schemas
    ]
    model.constraints += list(_single_values(model))


def values(variable: Variable, members: Mapping[str, Sequence[str]]) -> list[str]:
    """The objects that a variable ranges over."""
    return list(dict.fromkeys(name for kind in variable.types for name in members.get(kind, ())))


def _by_value(atom: Literal, members: Mapping[str, Sequence[str]]) -> list[Literal]:
    """To sense a function is to sense whether it has each of its values."""
    if not (atom.terms and isinstance(value := atom.terms[-1], Value)):
        return [atom]
    return [Literal(atom.predicate, (*atom.terms[:-1], name)) for name in values(value, members)]


def _single_values(model: Model) -> Iterator[Uncertain]:
    stated: dict[Fact, Fact] = {}
    for name in model.functions:
        for row in model.facts.get(name, ()):
            if (other := stated.setdefault((name, *row[:-1]), (name, *row)))[1:] != row:
                cause = f"{fact_name(other[:-1])} two values, '{other[-1]}' and '{row[-1]}'"
                raise InputError(f":init gives {cause}", *model.init_place())
    candidates: dict[Fact, dict[Fact, None]] = defaultdict(dict)
    for fact in model.open_facts:
        if fact[0] in model.functions:
            candidates[fact[:-1]][fact] = None
    groups = {
        frozenset(part for part in constraint.parts if not isinstance(part, Uncertain))
        for outer in model.constraints
        for constraint in (outer.parts if outer.kind == "and" else [outer])
        if isinstance(constraint, Uncertain) and constraint.kind == "oneof"
    }
    for term, opened in candidates.items():
        facts = list(opened | {stated[term]: None} if term in stated else opened)
        if len(facts) > 1 and frozenset(facts) not in groups:
            yield Uncertain("oneof", [*facts, Uncertain("not", [Uncertain("or", facts)])])


class _Write(NamedTuple):
    """An add, with what it stands under. A choice has the variables outside it, and a branch."""

    literal: Literal
    variables: tuple[Variable, ...]
    conditions: tuple[Formula, ...]
    choices: Mapping[object, tuple[tuple[Variable, ...], int]]


def _writes(effect: Iterable[Clause], outer: _Write) -> Iterator[_Write]:
    for clause in effect:
        variables = outer.variables + clause.variables
        here = outer._replace(variables=variables, conditions=outer.conditions + clause.conditions)
        yield from (here._replace(literal=add) for add in clause.literals if add.positive)
        for choice in clause.choices:
            name = object()
            for number, branch in enumerate(choice):
                choices = {**outer.choices, name: (variables, number)}
                yield from _writes(branch, here._replace(choices=choices))


def _no_clashes(schema: Schema, model: Model) -> Iterator[Formula]:
    """An action does not apply where it might give one function two values at once."""
    by_function = defaultdict(list)
    for write in _writes(schema.effect, _Write(Literal("", ()), (), (), {})):
        function, terms = write.literal.predicate, write.literal.terms
        if function in model.functions and not isinstance(terms[-1], Total):
            by_function[function].append(write)
    for writes in by_function.values():
        for first, second in combinations_with_replacement(writes, 2):
            targets = first.literal.terms[:-1]
            if first is second and all(
                isinstance(v, Value) or v in targets for v in first.variables
            ):
                continue
            if clash := _clash(first, second):
                yield clash


def _clash(first: _Write, second: _Write) -> Formula | None:
    """That two writes do not clash; None if they never can."""
    copy = {variable: Variable(variable.name, variable.types) for variable in second.variables}
    other = renamed(second.literal, copy)
    assert isinstance(other, Literal)
    *arguments, value = zip(first.literal.terms, other.terms, strict=True)
    if value[0] == value[1] or any(
        isinstance(a, str) and isinstance(b, str) and a != b for a, b in arguments
    ):
        return None
    parts = [*first.conditions, *(renamed(condition, copy) for condition in second.conditions)]
    parts += [Literal("=", pair) for pair in arguments]
    parts.append(Literal("=", value, False, other.place))
    for name, (outside, branch) in first.choices.items():
        if second.choices.get(name, ((), branch))[1] != branch:
            if not outside:
                return None
            # Different branches of a choice are both taken only under different bindings.
            parts.append(Or(tuple(Literal("=", (v, copy[v]), False) for v in outside)))
    return Exists((*first.variables, *copy.values()), And(tuple(parts)), positive=False)


def renamed(formula: Formula, names: Mapping[Variable, Variable]) -> Formula:
    """A formula over other variables, which shares no bound variable with the old one."""
    match formula:
        case Literal(predicate, terms, positive):
            new = tuple(names.get(t, t) if isinstance(t, Variable) else t for t in terms)
            return Literal(predicate, new, positive, formula.place)
        case Exists(variables, body, positive):
            own = {variable: Variable(variable.name, variable.types) for variable in variables}
            return Exists(tuple(own.values()), renamed(body, {**names, **own}), positive)
        case _:
            return type(formula)(tuple(renamed(part, names) for part in formula.parts))
