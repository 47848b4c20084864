"""Find the bindings under which a condition can hold, by joining on the facts of :init.

All work is done a column at a time, in comprehensions: a room may have a million bindings.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import compress, product
from operator import itemgetter
from typing import NamedTuple

from vplan.errors import TooLargeError
from vplan.inputs.pddl.model import Exists, Formula, Literal, Or, Term, Variable, conjuncts

MAX_BINDINGS = 5_000_000

Row = tuple[str, ...]


class Table(NamedTuple):
    """Bindings: each row has an object for each of the variables."""

    variables: tuple[Variable, ...]
    rows: Sequence[Row]

    def select(self, terms: Sequence[Term]) -> Sequence[Row]:
        """The objects that the terms stand for, row by row."""
        if tuple(terms) == self.variables:
            return self.rows
        if not terms:
            return [()] * len(self.rows)
        columns = [
            [term] * len(self.rows)
            if isinstance(term, str)
            else map(itemgetter(self.variables.index(term)), self.rows)
            for term in terms
        ]
        return list(zip(*columns, strict=True))

    def project(self, variables: Iterable[Variable]) -> "Table":
        """The distinct rows over some of the variables."""
        kept = tuple(variables)
        return Table(kept, list(dict.fromkeys(self.select(kept))))


UNIT = Table((), [()])


def check_size(bindings: int) -> None:
    """Refuse to build a table past the limit."""
    if bindings > MAX_BINDINGS:
        raise TooLargeError(f"has {bindings:,} bindings or more; the limit is {MAX_BINDINGS:,}")


class Joiner:
    """Knows the objects by type, and which facts can be true.

    `possible` has every predicate that no effect adds, with all its rows that can ever hold.
    For the predicates in `exact`, those rows always hold.
    """

    def __init__(
        self,
        members: Mapping[str, list[str]],
        possible: Mapping[str, Collection[Row]],
        exact: Collection[str],
    ) -> None:
        self._members = members
        self._possible = possible
        self._exact = exact
        self._ranges: dict[tuple[str, ...], dict[str, None]] = {}

    def range(self, variable: Variable) -> dict[str, None]:
        """The objects that a variable ranges over."""
        if variable.types not in self._ranges:
            objects = (name for kind in variable.types for name in self._members.get(kind, ()))
            self._ranges[variable.types] = dict.fromkeys(objects)
        return self._ranges[variable.types]

    def truths(self, literal: Literal, table: Table) -> list[bool]:
        """Row by row, whether an equality holds, or a literal over the possible facts."""
        rows = table.select(literal.terms)
        if literal.predicate == "=":
            return [(left == right) == literal.positive for left, right in rows]
        facts = self._possible[literal.predicate]
        return [(row in facts) == literal.positive for row in rows]

    def extend(
        self, table: Table, wanted: Sequence[Variable], conditions: Iterable[Formula]
    ) -> tuple[Table, list[Formula]]:
        """Bind the wanted variables too. Also return the conditions that are still to check."""
        goal = (*table.variables, *wanted)
        conditions = list(conditions)
        unsettled = [c for c in conditions if not self._decided(c)]
        hints = [hint for condition in conditions for hint in self._hints(condition)]
        while True:
            table, hints = self._filter(table, hints)
            missing = [variable for variable in wanted if variable not in table.variables]
            if not missing or not table.rows:
                break
            offers = [(*self._offer(table, hint), number) for number, hint in enumerate(hints)]
            cost, join, number = min(offers, key=itemgetter(0), default=(math.inf, None, 0))
            if join is not None and cost < math.inf:
                table = join()
                del hints[number]
            else:
                tested = [v for v in missing if any(v in getattr(h, "terms", ()) for h in hints)]
                table = self._product(table, tested[:1] or missing)
        if not table.rows:
            return Table(goal, []), unsettled
        if len(table.variables) > len(goal):
            return table.project(goal), unsettled
        return Table(goal, table.select(goal)), unsettled

    def _decided(self, formula: Formula) -> bool:
        return isinstance(formula, Literal) and (
            formula.predicate == "=" or formula.predicate in self._exact
        )

    def _hints(self, formula: Formula) -> list[Literal | Or]:
        """Consequences of a formula that the facts alone can test."""
        match formula:
            case Literal(predicate, _, positive):
                usable = self._decided(formula) or (positive and predicate in self._possible)
                return [formula] if usable else []
            case Exists(_, body, positive):
                return self._hints(body) if positive else []
            case Or(parts):
                return [formula] if all(map(self._hints, parts)) else []
        return [hint for part in formula.parts for hint in self._hints(part)]

    def _filter(self, table: Table, hints: list[Literal | Or]) -> tuple[Table, list[Literal | Or]]:
        waiting = []
        for hint in hints:
            if isinstance(hint, Literal) and not _unbound(hint, table):
                table = Table(table.variables, list(compress(table.rows, self.truths(hint, table))))
            else:
                waiting.append(hint)
        return table, waiting

    def _product(self, table: Table, variables: Sequence[Variable]) -> Table:
        ranges = [self.range(variable) for variable in variables]
        check_size(len(table.rows) * math.prod(map(len, ranges)))
        tails = list(product(*ranges))
        rows = [row + tail for row in table.rows for tail in tails]
        return Table((*table.variables, *variables), rows)

    def _offer(self, table: Table, hint: Literal | Or) -> tuple[float, Callable[[], Table] | None]:
        """A guess at how many rows each row would become by joining on a hint, and that join."""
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

    def _offer_union(self, table: Table, hint: Or) -> tuple[float, Callable[[], Table] | None]:
        branches = [self._hints(part) for part in hint.parts]
        offered = [
            [v for h in hints if isinstance(h, Literal) and h.positive for v in _unbound(h, table)]
            for hints in branches
        ]
        if not offered:
            return 0, lambda: Table(table.variables, [])
        new = [v for v in dict.fromkeys(offered[0]) if all(v in other for other in offered)]
        if not new:
            return math.inf, None

        def union() -> Table:
            tables = [self.extend(table, new, conjuncts(part))[0] for part in hint.parts]
            check_size(sum(len(found.rows) for found in tables))
            rows = dict.fromkeys(row for found in tables for row in found.rows)
            return Table((*table.variables, *new), list(rows))

        return sum(min(self._offer(table, h)[0] for h in hints) for hints in branches), union

    def _join(self, table: Table, literal: Literal, new: list[Variable]) -> Table:
        terms = literal.terms
        facts: Collection[Row]
        if literal.predicate == "=":
            facts = [(name, name) for name in self.range(new[0])]
        else:
            facts = self._possible[literal.predicate]
        for position, term in enumerate(terms):
            if isinstance(term, Variable) and term in new:
                if (first := terms.index(term)) < position:
                    facts = [fact for fact in facts if fact[position] == fact[first]]
                elif not (allowed := self.range(term)).keys() >= {f[position] for f in facts}:
                    facts = [fact for fact in facts if fact[position] in allowed]
        columns = tuple(Variable(str(position), ()) for position in range(len(terms)))
        relation = Table(columns, list(facts))
        tails = relation.select([columns[terms.index(variable)] for variable in new])
        known = [position for position, term in enumerate(terms) if term not in new]
        index: dict[Row, list[Row]] = {}
        for key, tail in zip(relation.select([columns[p] for p in known]), tails, strict=True):
            if key in index:
                index[key].append(tail)
            else:
                index[key] = [tail]
        matches = [index.get(key, ()) for key in table.select([terms[p] for p in known])]
        check_size(sum(map(len, matches)))
        rows = [
            row + tail for row, found in zip(table.rows, matches, strict=True) for tail in found
        ]
        return Table((*table.variables, *new), rows)


def _unbound(literal: Literal, table: Table) -> list[Variable]:
    variables = (t for t in literal.terms if isinstance(t, Variable) and t not in table.variables)
    return list(dict.fromkeys(variables))
