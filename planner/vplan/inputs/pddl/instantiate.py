"""Turn formulas and effects into ground ones, for all rows of a table of bindings at once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import TypeVar, cast

from vplan.inputs.pddl.joins import Joiner, Row, Table
from vplan.inputs.pddl.model import (
    And,
    Clause,
    Exists,
    Formula,
    Literal,
    Or,
    Variable,
    conjuncts,
    free_variables,
    used_variables,
)
from vplan.space.conditions import ALWAYS, Condition, Index, conjunction, disjunction
from vplan.space.effects import NO_EFFECT, Effect
from vplan.space.facts import Fact

T = TypeVar("T")


class _Numbers(dict[Row, int]):
    """The numbers of one predicate's atoms, each given out on first use."""

    def __init__(self, predicate: str, atoms: list[Fact]) -> None:
        self._predicate = predicate
        self._atoms = atoms

    def __missing__(self, row: Row) -> int:
        number = self[row] = len(self._atoms)
        self._atoms.append((self._predicate, *row))
        return number


class Instantiator:
    """Numbers the atoms as it meets them, in `atoms`.

    `constant` has each predicate that no effect changes, with its rows that always hold;
    `open_rows` has those of its rows that hold in some initial states.
    """

    def __init__(
        self,
        joiner: Joiner,
        constant: Mapping[str, Mapping[Row, None]],
        open_rows: Mapping[str, Mapping[Row, None]],
    ) -> None:
        self.joiner = joiner
        self.atoms: list[Fact] = []
        self._constant = constant
        self._open = open_rows
        self._numbers: dict[str, _Numbers] = {}

    def numbers(self, predicate: str) -> Mapping[Row, int]:
        """The atoms of a predicate by their arguments."""
        if predicate not in self._numbers:
            self._numbers[predicate] = _Numbers(predicate, self.atoms)
        return self._numbers[predicate]

    def _changes(self, formula: Formula) -> bool:
        return (
            isinstance(formula, Literal)
            and formula.predicate != "="
            and formula.predicate not in self._constant
        )

    def _atom_rows(self, literals: Iterable[Literal], table: Table) -> Sequence[tuple[int, ...]]:
        columns = [
            map(self.numbers(literal.predicate).__getitem__, table.select(literal.terms))
            for literal in literals
        ]
        return list(zip(*columns, strict=True)) if columns else [()] * len(table.rows)

    def solve(
        self, table: Table, variables: Sequence[Variable], conditions: Iterable[Formula]
    ) -> tuple[Table, list[Condition]]:
        """Extend the table with the bindings that can meet the conditions, and ground those."""
        table, unsettled = self.joiner.extend(table, variables, conditions)
        ground = self.conditions(And(tuple(unsettled)), table)
        if None in ground:
            table = Table(table.variables, list(compress(table.rows, ground)))
            return table, [condition for condition in ground if condition]
        return table, cast("list[Condition]", ground)

    def conditions(self, formula: Formula, table: Table) -> list[Condition | None]:
        """A formula for each row; None where it cannot hold."""
        if not table.rows:
            return []
        if isinstance(formula, Or):
            columns = [self.conditions(part, table) for part in formula.parts]
            return [*map(disjunction, zip(*columns, strict=True))] or [None] * len(table.rows)
        if isinstance(formula, Exists):
            return _shared(table, formula, partial(self._exists, formula))
        if isinstance(formula, Literal) and not self._changes(formula):
            return self._unchanging(formula, table)
        parts = conjuncts(formula)
        fluents = [part for part in parts if isinstance(part, Literal) and self._changes(part)]
        true = self._atom_rows((part for part in fluents if part.positive), table)
        false = self._atom_rows((part for part in fluents if not part.positive), table)
        plain: list[Condition | None] = [(t, f, ()) for t, f in zip(true, false, strict=True)]
        others = [self.conditions(part, table) for part in parts if not self._changes(part)]
        if not others:
            return plain
        if len(others) == 1:
            return [
                own if other is ALWAYS else other and conjunction((own, other))
                for own, other in zip(plain, others[0], strict=True)
            ]
        return [*map(conjunction, zip(plain, *others, strict=True))]

    def _unchanging(self, literal: Literal, table: Table) -> list[Condition | None]:
        result = [ALWAYS if true else None for true in self.joiner.truths(literal, table)]
        if open_rows := self._open.get(literal.predicate):
            numbers = self.numbers(literal.predicate)
            for position, row in enumerate(table.select(literal.terms)):
                if row in open_rows:
                    atom = (numbers[row],)
                    result[position] = (atom, (), ()) if literal.positive else ((), atom, ())
        return result

    def _exists(self, formula: Exists, table: Table) -> list[Condition | None]:
        wider, ground = self.solve(table, formula.variables, conjuncts(formula.body))
        none = disjunction((), formula.positive)
        some = disjunction((ALWAYS,), formula.positive)
        return [
            (some if options[0] == ALWAYS else disjunction(options, formula.positive))
            if options
            else none
            for options in _grouped(table, wider, ground)
        ]

    def effects(self, effect: Sequence[Clause], table: Table) -> list[Effect]:
        """An effect for each row."""
        if not table.rows or not effect:
            return [NO_EFFECT] * len(table.rows)
        columns = [
            _shared(table, clause, partial(self._clause, clause))
            if clause.variables or clause.conditions
            else self._body(clause, table)
            for clause in map(self._sharpened, effect)
        ]
        return columns[0] if len(columns) == 1 else [*map(_combined, zip(*columns, strict=True))]

    def _body(self, clause: Clause, table: Table) -> list[Effect]:
        adds = self._atom_rows((part for part in clause.literals if part.positive), table)
        deletes = self._atom_rows((part for part in clause.literals if not part.positive), table)
        columns = [
            zip(*(self.effects(branch, table) for branch in choice), strict=True)
            for choice in clause.choices
        ]
        choices = zip(*columns, strict=True) if columns else [()] * len(adds)
        return [(a, d, None, c) for a, d, c in zip(adds, deletes, choices, strict=True)]

    def _clause(self, clause: Clause, table: Table) -> list[Effect]:
        wider, ground = self.solve(table, clause.variables, clause.conditions)
        entries = list(zip(ground, self._body(clause, wider), strict=True))
        return [
            NO_EFFECT
            if not found
            else _combined([effect for _, effect in found])
            if all(condition == ALWAYS for condition, _ in found)
            else ((), (), Index(found), ())
            for found in _grouped(table, wider, entries)
        ]

    def _sharpened(self, clause: Clause) -> Clause:
        """An equal clause whose conditions let the join and the index skip idle bindings."""
        if not clause.variables:
            return clause
        conditions = clause.conditions
        if len(clause.literals) == 1 and not clause.choices and not clause.literals[0].positive:
            conditions += (replace(clause.literals[0], positive=True),)  # only the true can go
        inner = [part for choice in clause.choices for branch in choice for part in branch]
        if inner and not clause.literals and all(part.conditions for part in inner):
            common = [
                condition
                for condition in inner[0].conditions
                if all(condition in part.conditions for part in inner)
                and free_variables(condition).isdisjoint(inner[0].variables)
            ]
            some_branch_acts = Or(tuple(Exists(p.variables, And(p.conditions)) for p in inner))
            conditions += (*common, some_branch_acts)
        variables = clause.variables
        if not clause.choices:  # a choice is made anew for each binding, even of an unused variable
            used = used_variables(clause)
            variables = tuple(v for v in variables if v in used or not self.joiner.range(v))
        return replace(clause, variables=variables, conditions=tuple(dict.fromkeys(conditions)))


def _shared(table: Table, item: Formula | Clause, ground: Callable[[Table], list[T]]) -> list[T]:
    """Ground an item once for each binding of the variables that it really uses."""
    free = free_variables(item)
    if len(free) == len(table.variables):
        return ground(table)
    narrow = table.project(v for v in table.variables if v in free)
    results = dict(zip(narrow.rows, ground(narrow), strict=True))
    return [results[row] for row in table.select(narrow.variables)]


def _grouped(table: Table, wider: Table, values: list[T]) -> Iterable[list[T]]:
    """For each row of a table, the values of the wider table's rows that extend it."""
    if len(table.rows) == 1:
        return [values]
    groups: dict[Row, list[T]] = {row: [] for row in table.rows}
    for row, value in zip(wider.select(table.variables), values, strict=True):
        groups[row].append(value)
    return groups.values()


def _combined(effects: Sequence[Effect]) -> Effect:
    real = [effect for effect in effects if effect is not NO_EFFECT]
    if len(real) <= 1:
        return real[0] if real else NO_EFFECT
    indexes = [index for _, _, index, _ in real if index is not None]
    conditional = indexes[0] if indexes else None
    if len(indexes) > 1:  # large indexes stay whole, for other actions may share them
        entries = [
            entry
            for index in indexes
            for entry in (
                index.entries if len(index.entries) < 16 else [(ALWAYS, ((), (), index, ()))]
            )
        ]
        conditional = Index(entries)
    return (
        tuple(atom for effect in real for atom in effect[0]),
        tuple(atom for effect in real for atom in effect[1]),
        conditional,
        tuple(choice for effect in real for choice in effect[3]),
    )
