"""A problem before grounding. Formulas are in negation normal form, and no variable is shadowed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from vplan.errors import InputError
from vplan.space.facts import Fact, Uncertain

Place = Callable[[], tuple[str | None, int | None, int | None]]
"""Works out a file, line and column, should an error need them."""


def nowhere() -> tuple[None, None, None]:
    """The place of what came from no file."""
    return None, None, None


class Variable:
    """It ranges over the objects of any of its types, and equals only itself."""

    __slots__ = ("name", "types")

    def __init__(self, name: str, types: tuple[str, ...]) -> None:
        self.name = name
        self.types = types

    def __repr__(self) -> str:
        return self.name


Term = Variable | str


@dataclass(frozen=True)
class Literal:
    """An atom or its negation; as an effect, an add or a delete. ``=`` is a predicate."""

    predicate: str
    terms: tuple[Term, ...]
    positive: bool = True
    place: Place = field(default=nowhere, compare=False, repr=False)


@dataclass(frozen=True)
class And:
    parts: tuple["Formula", ...] = ()


@dataclass(frozen=True)
class Or:
    parts: tuple["Formula", ...] = ()


@dataclass(frozen=True)
class Exists:
    """Some binding satisfies the body or, if not `positive`, none does: that is ``forall``."""

    variables: tuple[Variable, ...]
    body: "Formula"
    positive: bool = True


Formula = Literal | And | Or | Exists


@dataclass(frozen=True)
class Clause:
    """For each binding that meets the conditions: these literals, and a branch of each choice.

    An effect is a sequence of clauses.
    """

    variables: tuple[Variable, ...] = ()
    conditions: tuple[Formula, ...] = ()
    literals: tuple[Literal, ...] = ()
    choices: tuple[tuple[tuple["Clause", ...], ...], ...] = ()


class Schema(NamedTuple):
    """An action with parameters."""

    name: str
    parameters: tuple[Variable, ...]
    precondition: Formula
    effect: tuple[Clause, ...]
    senses: tuple[Literal, ...]
    place: Place = nowhere


class Rule(NamedTuple):
    """The definition of a derived predicate, or a part of it."""

    predicate: str
    parameters: tuple[Variable, ...]
    body: Formula
    place: Place = nowhere


@dataclass
class Model:
    """A domain together with an instance."""

    domain: str = ""
    problem: str = ""
    supertypes: dict[str, list[str]] = field(default_factory=lambda: {"object": []})
    objects: dict[str, tuple[str, ...]] = field(default_factory=dict)
    predicates: dict[str, tuple[Variable, ...]] = field(default_factory=dict)
    functions: list[str] = field(default_factory=list)
    """The predicates that stand for finite fluents. Their last argument is the value."""
    numeric: list[str] = field(default_factory=list)
    """The numeric functions. They may be declared, but not used."""
    schemas: list[Schema] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    observable: list[Clause] | None = None
    facts: dict[str, dict[tuple[str, ...], None]] = field(default_factory=dict)
    open_facts: dict[Fact, None] = field(default_factory=dict)
    constraints: list[Uncertain] = field(default_factory=list)
    start_is_seen: bool = False
    """Whether only chance makes :init uncertain. In PPDDL the agent sees what it has drawn."""
    init_place: Place = nowhere
    goal: Formula = field(default_factory=And)
    goal_place: Place = nowhere

    def members(self) -> Mapping[str, list[str]]:
        """The objects of each type, those of its subtypes included."""
        result: dict[str, list[str]] = {name: [] for name in self.supertypes}
        for types, run in groupby(self.objects, self.objects.__getitem__):
            names = list(run)
            for kind in self.closure(types):
                result.setdefault(kind, []).extend(names)
        return result

    def closure(self, types: Iterable[str]) -> list[str]:
        """Some types and all those above them."""
        found = list(dict.fromkeys((*types, "object")))
        for kind in found:
            found += [up for up in self.supertypes.get(kind, ()) if up not in found]
        return found

    def strata(self) -> list[list[Rule]]:
        """The rules in groups, such that a group negates only the predicates of earlier ones."""
        level = {rule.predicate: 0 for rule in self.rules}
        uses = [(rule, *use) for rule in self.rules for use in polarities(rule.body)]
        changed = True
        while changed:
            changed = False
            for rule, used, positive in uses:
                if used in level and level[rule.predicate] < level[used] + (not positive):
                    level[rule.predicate], changed = level[used] + (not positive), True
                    if level[rule.predicate] > len(level):
                        cause = f"'{rule.predicate}' depends on a cycle through a negation"
                        raise InputError(f"{cause}; it is not stratified", *rule.place())
        return [
            [rule for rule in self.rules if level[rule.predicate] == number]
            for number in sorted(set(level.values()))
        ]


def negation(formula: Formula) -> Formula:
    """The opposite of a formula."""
    match formula:
        case Literal(predicate, terms, positive):
            return Literal(predicate, terms, not positive, formula.place)
        case And(parts):
            return Or(tuple(map(negation, parts)))
        case Or(parts):
            return And(tuple(map(negation, parts)))
        case Exists(variables, body, positive):
            return Exists(variables, body, not positive)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    """A formula as a flat conjunction."""
    if isinstance(formula, And):
        return tuple(inner for part in formula.parts for inner in conjuncts(part))
    return (formula,)


def polarities(formula: Formula, positive: bool = True) -> Iterator[tuple[str, bool]]:
    """Each predicate in a formula, and whether it occurs there positively."""
    match formula:
        case Literal():
            yield formula.predicate, formula.positive == positive
        case Exists():
            yield from polarities(formula.body, formula.positive == positive)
        case _:
            for part in formula.parts:
                yield from polarities(part, positive)


def free_variables(item: Formula | Clause) -> set[Variable]:
    """The variables that a formula or a clause uses and does not bind."""
    match item:
        case Literal():
            return {term for term in item.terms if isinstance(term, Variable)}
        case Exists():
            return free_variables(item.body).difference(item.variables)
        case Clause():
            return used_variables(item).difference(item.variables)
        case _:
            return set().union(*map(free_variables, item.parts))


def used_variables(clause: Clause) -> set[Variable]:
    """The variables that occur free in a clause's body."""
    inner = (part for choice in clause.choices for branch in choice for part in branch)
    return set().union(*map(free_variables, (*clause.conditions, *clause.literals, *inner)))


def quantified(
    variables: tuple[Variable, ...], condition: Formula, effect: Iterable[Clause]
) -> tuple[Clause, ...]:
    """``(forall VARIABLES (when CONDITION EFFECT))``."""
    guard = conjuncts(condition)
    return tuple(
        Clause(variables + part.variables, guard + part.conditions, part.literals, part.choices)
        for part in effect
    )


def together(effects: Iterable[Clause]) -> tuple[Clause, ...]:
    """``(and EFFECT...)``, with the unconditional parts as one clause."""
    literals: list[Literal] = []
    choices: list[tuple[tuple[Clause, ...], ...]] = []
    others = []
    for clause in effects:
        if clause.variables or clause.conditions:
            others.append(clause)
        else:
            literals += clause.literals
            choices += clause.choices
    plain = [Clause((), (), tuple(literals), tuple(choices))] if literals or choices else []
    return (*plain, *others)


def written(effect: Iterable[Clause]) -> Iterator[Literal]:
    """Every add and delete in an effect."""
    for clause in effect:
        yield from clause.literals
        for choice in clause.choices:
            for branch in choice:
                yield from written(branch)
