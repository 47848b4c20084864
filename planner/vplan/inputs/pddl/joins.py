"""Find the bindings under which a condition can hold, by joining on the facts of :init."""

import math
from array import array
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import compress, count
from operator import eq, itemgetter, ne

from vplan.inputs.pddl.model import (
    And,
    Exists,
    Formula,
    Literal,
    Or,
    Variable,
    conjuncts,
    free_variables,
    polarities,
)
from vplan.inputs.pddl.tables import Columns, Objects, RowSet, Table, check_size, matching
from vplan.kernels.tables import take, where

Offer = tuple[float, Callable[[], Table] | None]
"""A guess at how many rows each row would become by a join, and that join."""


class Joiner:
    """Knows the objects by type, and which facts can be true.

    `possible` has every predicate that no effect adds, with all its rows that can ever hold.
    For the predicates in `exact`, those rows always hold.
    """

    def __init__(
        self,
        objects: Objects,
        members: Mapping[str, list[str]],
        possible: Mapping[str, RowSet],
        exact: Collection[str],
    ) -> None:
        self.objects = objects
        self._members = members
        self._possible = possible
        self._exact = exact
        self._ranges: dict[tuple[str, ...], RowSet] = {}

    def range(self, variable: Variable) -> RowSet:
        """The objects that a variable ranges over."""
        if variable.types not in self._ranges:
            names = [(name,) for kind in variable.types for name in self._members.get(kind, ())]
            self._ranges[variable.types] = RowSet(1, self.objects.columns(names, 1))
        return self._ranges[variable.types]

    def decides(self, formula: Formula) -> bool:
        """Whether a formula reads only facts that are the same in every state."""
        return all(name == "=" or name in self._exact for name, _ in polarities(formula))

    def holding(self, formula: Formula, table: Table) -> "array[int]":
        """The rows in which a formula holds, if the possible facts are the true ones."""
        match formula:
            case Literal("=", terms, positive):
                left, right = self.objects.select(table, terms).columns
                return array("i", compress(count(), map(eq if positive else ne, left, right)))
            case Literal(predicate, terms, positive):
                rows = self.objects.select(table, terms)
                return where(self._possible[predicate].find(rows), positive)
            case Exists(variables, body, positive):
                free = free_variables(formula)
                narrow, _ = table.project(v for v in table.variables if v in free)
                wider, _ = self.extend(narrow, variables, conjuncts(body))
                witnessed = RowSet(len(free), wider.over(narrow.variables))
                return where(witnessed.find(table.over(narrow.variables)), positive)
            case Or(parts):
                return array("i", sorted(set().union(*(self.holding(p, table) for p in parts))))
            case And(parts):
                left = array("i", range(table.size))
                for part in parts:
                    left = take(left, self.holding(part, table.take(left)))
                return left

    def extend(
        self, table: Table, wanted: Sequence[Variable], conditions: Iterable[Formula]
    ) -> tuple[Table, list[Formula]]:
        """Bind the wanted variables too. Also return the conditions that are still to check."""
        goal = (*table.variables, *wanted)
        conditions = list(conditions)
        unsettled = [c for c in conditions if not self.decides(c)]
        tests = [c for c in conditions if not isinstance(c, Literal) and self.decides(c)]
        hints = [hint for condition in conditions for hint in self._hints(condition)]
        while True:
            for test in [*(h for h in hints if isinstance(h, Literal)), *tests]:
                if free_variables(test).issubset(table.variables):
                    table = table.take(self.holding(test, table))
                    hints = [hint for hint in hints if hint is not test]
                    tests = [other for other in tests if other is not test]
            missing = [variable for variable in wanted if variable not in table.variables]
            if not missing or not table.size:
                break
            offers = [(*self._offer(table, hint), number) for number, hint in enumerate(hints)]
            cost, join, number = min(offers, key=itemgetter(0), default=(math.inf, None, 0))
            if join is not None and cost < math.inf:
                table = join()
                del hints[number]
            else:
                tested = [v for v in missing if any(v in getattr(h, "terms", ()) for h in hints)]
                table = self._product(table, tested[:1] or missing)
        if not table.size:
            return Table(goal, Columns([array("i")] * len(goal), 0)), unsettled
        if len(table.variables) > len(goal):
            return table.project(goal)[0], unsettled
        return Table(goal, table.over(goal)), unsettled

    def _hints(self, formula: Formula) -> list[Literal | Or]:
        """Consequences of a formula that the facts alone can test."""
        match formula:
            case Literal(predicate, _, positive):
                usable = self.decides(formula) or (positive and predicate in self._possible)
                return [formula] if usable else []
            case Exists(_, body, positive):
                return self._hints(body) if positive else []
            case Or(parts):
                return [formula] if all(map(self._hints, parts)) else []
        return [hint for part in formula.parts for hint in self._hints(part)]

    def _product(self, table: Table, variables: Sequence[Variable]) -> Table:
        check_size(table.size * math.prod(len(self.range(variable)) for variable in variables))
        for variable in sorted(variables, key=lambda v: len(self.range(v)) > 0):
            values = self.range(variable).rows()
            table = _joined(table, table.over(()), values.pick(()), [variable], values)
        return table

    def _offer(self, table: Table, hint: Literal | Or) -> Offer:
        if isinstance(hint, Or):
            return self._offer_union(table, hint)
        new = _unbound(hint, table)
        if not hint.positive or not new:
            return math.inf, None
        # Spread the facts evenly over the values of the arguments that are already known.
        facts = len(self.range(new[0]) if hint.predicate == "=" else self._possible[hint.predicate])
        known = [t for t in hint.terms if isinstance(t, Variable) and t not in new]
        keys = math.prod(len(self.range(variable)) for variable in known)
        return facts / max(keys, 1), lambda: self._join(table, hint, new)

    def _offer_union(self, table: Table, hint: Or) -> Offer:
        branches = [self._hints(part) for part in hint.parts]
        offered = [
            [v for h in hints if isinstance(h, Literal) and h.positive for v in _unbound(h, table)]
            for hints in branches
        ]
        if not offered:
            return 0, lambda: table.take(array("i"))
        new = [v for v in dict.fromkeys(offered[0]) if all(v in other for other in offered)]
        if not new:
            return math.inf, None

        def union() -> Table:
            found = [self.extend(table, new, conjuncts(part))[0].rows for part in hint.parts]
            check_size(sum(rows.size for rows in found))
            variables = (*table.variables, *new)
            return Table(variables, RowSet(len(variables), *found).rows())

        return sum(min(self._offer(table, h)[0] for h in hints) for hints in branches), union

    def _join(self, table: Table, literal: Literal, new: list[Variable]) -> Table:
        terms = literal.terms
        if literal.predicate == "=":
            facts = self.range(new[0]).rows().pick((0, 0))
        else:
            facts = self._possible[literal.predicate].rows()
        for position, term in enumerate(terms):
            if isinstance(term, Variable) and term in new:
                if (first := terms.index(term)) < position:
                    same = map(eq, facts.columns[first], facts.columns[position])
                    fitting = array("i", compress(count(), same))
                else:
                    fitting = where(self.range(term).find(facts.pick([position])), True)
                facts = facts if len(fitting) == facts.size else facts.take(fitting)
        known = [position for position, term in enumerate(terms) if term not in new]
        keys = self.objects.select(table, [terms[position] for position in known])
        return _joined(table, keys, facts.pick(known), new, facts.pick(map(terms.index, new)))


def _joined(
    table: Table, keys: Columns, other_keys: Columns, new: Sequence[Variable], values: Columns
) -> Table:
    """Each row of the table, followed by each row of the values that has the same key."""
    left, right = matching(keys, other_keys)
    columns = [*table.rows.take(left).columns, *values.take(right).columns]
    return Table((*table.variables, *new), Columns(columns, len(left)))


def _unbound(literal: Literal, table: Table) -> list[Variable]:
    variables = (t for t in literal.terms if isinstance(t, Variable) and t not in table.variables)
    return list(dict.fromkeys(variables))
