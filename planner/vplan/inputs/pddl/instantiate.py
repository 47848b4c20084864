"""Turn formulas and effects into ground ones, for all rows of a table of bindings at once."""

from array import array
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, compress, count, pairwise, repeat
from typing import TypeVar, cast

from vplan.inputs.pddl.atoms import AtomTable
from vplan.inputs.pddl.joins import Joiner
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
from vplan.inputs.pddl.tables import RowSet, Table, zipped
from vplan.kernels.tables import group, pick, where
from vplan.space.conditions import ALWAYS, Condition, Index, conjunction, disjunction
from vplan.space.effects import NO_EFFECT, Effect

T = TypeVar("T")


class Instantiator:
    """`constant` has the predicates that no effect changes.

    `open_rows` has those of their rows that hold in some initial states only.
    """

    def __init__(
        self,
        joiner: Joiner,
        atoms: AtomTable,
        constant: Collection[str],
        open_rows: Mapping[str, RowSet],
    ) -> None:
        self._joiner = joiner
        self._atoms = atoms
        self._constant = constant
        self._open = open_rows

    def _changes(self, formula: Formula) -> bool:
        return (
            isinstance(formula, Literal)
            and formula.predicate != "="
            and formula.predicate not in self._constant
        )

    def _columns(
        self, literals: Iterable[Literal], positive: bool, table: Table
    ) -> "list[array[int]]":
        """The atoms of the literals that have one sign."""
        return [
            self._atoms.column(literal.predicate, self._joiner.objects.select(table, literal.terms))
            for literal in literals
            if literal.positive == positive
        ]

    def solve(
        self, table: Table, variables: Sequence[Variable], conditions: Iterable[Formula]
    ) -> tuple[Table, list[Condition]]:
        """Extend the table with the bindings that can meet the conditions, and ground those."""
        table, unsettled = self._joiner.extend(table, variables, conditions)
        ground = self.conditions(And(tuple(unsettled)), table)
        if not all(ground):
            return table.take(array("i", compress(count(), ground))), list(filter(None, ground))
        return table, cast("list[Condition]", ground)

    def conditions(self, formula: Formula, table: Table) -> list[Condition | None]:
        """A formula for each row; None where it cannot hold."""
        if not table.size:
            return []
        if formula != And() and self._joiner.decides(formula):
            return self._settled(formula, table)
        if isinstance(formula, Or):
            columns = [self.conditions(part, table) for part in formula.parts]
            return [*map(disjunction, zip(*columns, strict=True))] or [None] * table.size
        if isinstance(formula, Exists):
            return _shared(table, formula, partial(self._exists, formula))
        if isinstance(formula, Literal) and not self._changes(formula):
            return self._unchanging(formula, table)
        parts = conjuncts(formula)
        fluents = [part for part in parts if isinstance(part, Literal) and self._changes(part)]
        true, false = (self._columns(fluents, sign, table) for sign in (True, False))
        plain = cast("list[Condition | None]", self._atoms.conditions(true, false, table.size))
        others = [self.conditions(part, table) for part in parts if not self._changes(part)]
        if not others:
            return plain
        if len(others) == 1:
            return [
                own if other is ALWAYS else other and conjunction((own, other))
                for own, other in zip(plain, others[0], strict=True)
            ]
        return [*map(conjunction, zip(plain, *others, strict=True))]

    def _settled(self, formula: Formula, table: Table) -> list[Condition | None]:
        result: list[Condition | None] = [None] * table.size
        for row in self._joiner.holding(formula, table):
            result[row] = ALWAYS
        return result

    def _unchanging(self, literal: Literal, table: Table) -> list[Condition | None]:
        """A literal over a constant predicate that has open rows."""
        result = self._settled(literal, table)
        arguments = self._joiner.objects.select(table, literal.terms)
        rows = where(self._open[literal.predicate].find(arguments), True)
        column = self._atoms.column(literal.predicate, arguments.take(rows))
        for row, atom in zip(rows, self._atoms.tuples([column], len(rows)), strict=True):
            result[row] = (atom, (), ()) if literal.positive else ((), atom, ())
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
        if not table.size or not effect:
            return [NO_EFFECT] * table.size
        columns = [
            _shared(
                table,
                clause,
                partial(
                    self._clause if clause.variables or clause.conditions else self._body, clause
                ),
            )
            for clause in map(self._sharpened, effect)
        ]
        return columns[0] if len(columns) == 1 else [*map(_combined, zip(*columns, strict=True))]

    def _body(self, clause: Clause, table: Table) -> list[Effect]:
        adds, deletes = (
            self._atoms.tuples(self._columns(clause.literals, sign, table), table.size)
            for sign in (True, False)
        )
        choices = [
            zip(*(self.effects(branch, table) for branch in choice), strict=True)
            for choice in clause.choices
        ]
        return list(zip(adds, deletes, repeat(None), zipped(choices, table.size)))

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
            variables = tuple(v for v in variables if v in used or not self._joiner.range(v))
        return replace(clause, variables=variables, conditions=tuple(dict.fromkeys(conditions)))


def _shared(table: Table, item: Formula | Clause, ground: Callable[[Table], list[T]]) -> list[T]:
    """Ground an item once for each binding of the variables that it really uses."""
    free = free_variables(item)
    if len(free) == len(table.variables):
        return ground(table)
    narrow, rows = table.project(v for v in table.variables if v in free)
    return pick(ground(narrow), rows)


def _grouped(table: Table, wider: Table, values: list[T]) -> Iterable[list[T]]:
    """For each row of a table, the values of the wider table's rows that extend it."""
    if table.size == 1:
        return [values]
    owners = RowSet(len(table.variables), table.rows).find(wider.over(table.variables))
    first, rows = group(owners, table.size)
    ordered = pick(values, rows)
    return (ordered[start:end] for start, end in pairwise(first))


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
    adds, deletes, _, choices = zip(*real, strict=True)
    return (*chain(*adds),), (*chain(*deletes),), conditional, (*chain(*choices),)
