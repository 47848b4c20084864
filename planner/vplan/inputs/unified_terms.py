"""unified-planning's expressions, as those of a model.

A bounded integer is an object named by its digits. Arithmetic becomes a constant predicate that
has a row for each combination of the values that it reads.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import Any

from vplan.errors import InputError, TooLargeError, UnsupportedError
from vplan.inputs.pddl import model as lifted
from vplan.inputs.pddl.functions import Lookups, Total, Value
from vplan.inputs.pddl.model import And, Exists, Formula, Literal, Or, Term, Variable

Scope = Mapping[Any, Variable]
Number = Callable[[Mapping[Term, int]], Any]
"""Works out an expression from the values of its variables."""

MAX_COMBINATIONS = 1_000_000

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "PLUS": operator.add,
    "MINUS": operator.sub,
    "TIMES": operator.mul,
    "DIV": Fraction,
    "LE": operator.le,
    "LT": operator.lt,
    "EQUALS": operator.eq,
}


class Expressions:
    """`objects` and `fluents` give the word for each name."""

    def __init__(
        self, model: lifted.Model, objects: Mapping[str, str], fluents: Mapping[str, str]
    ) -> None:
        self._model, self._objects, self._fluents = model, objects, fluents
        self._bounds: dict[tuple[str, ...], range] = {}

    def types(self, kind: Any, owner: str) -> tuple[str, ...]:
        """A type's name. The prefix keeps a type called "object" an ordinary one."""
        if kind.is_user_type():
            return (f":{kind.name}",)
        if not kind.is_int_type() or kind.lower_bound is None or kind.upper_bound is None:
            raise UnsupportedError(
                f"vplan does not support the type {kind} of '{owner}'; a number must be an"
                " integer with both bounds"
            )
        types, numbers = (f"integer {kind}",), range(kind.lower_bound, kind.upper_bound + 1)
        if types not in self._bounds:
            _check(numbers.stop - numbers.start, f"the type of '{owner}'")
            self._bounds[types], objects = numbers, self._model.objects
            objects.update({str(n): (*objects.get(str(n), ()), *types) for n in numbers})
        return types

    def variables(self, parameters: Iterable[Any]) -> dict[Any, Variable]:
        """A variable for each parameter."""
        return {p: Variable(p.name, self.types(p.type, p.name)) for p in parameters}

    def term(self, node: Any, scope: Scope, lookups: Lookups) -> Term:
        """An object, a variable, or the value of a fluent."""
        if node.is_object_exp():
            if (word := self._objects.get(node.object().name)) is None:
                raise InputError(f"the object {node} was not added to the problem")
            return word
        if node.is_int_constant():
            self._model.objects.setdefault(word := str(node.constant_value()), ("integer",))
            return word
        if node.is_fluent_exp() and not node.type.is_bool_type():
            return lookups.value(*self.applied(node, scope, lookups))
        if not (node.is_parameter_exp() or node.is_variable_exp()):
            raise UnsupportedError(f"vplan does not support the term {node}")
        if (key := node.parameter() if node.is_parameter_exp() else node.variable()) not in scope:
            raise InputError(f"the variable {node} is not bound")
        return scope[key]

    def applied(self, node: Any, scope: Scope, lookups: Lookups) -> tuple[str, tuple[Term, ...]]:
        """A fluent's predicate and arguments."""
        if not node.is_fluent_exp():
            raise UnsupportedError(f"vplan does not support the expression {node}")
        if (word := self._fluents.get(node.fluent().name)) is None:
            raise InputError(f"the fluent {node.fluent().name} was not added to the problem")
        return word, tuple(
            self._computed([(1, argument)], wanted.types, scope, lookups)
            if argument.node_type.name in _OPERATORS
            else self.term(argument, scope, lookups)
            for argument, wanted in zip(node.args, self._model.predicates[word], strict=False)
        )

    def atom(self, node: Any, scope: Scope, lookups: Lookups) -> Literal:
        """A Boolean fluent, or a comparison."""
        if node.is_equals() and all(arg.node_type.name not in _OPERATORS for arg in node.args):
            for side, other in (node.args, node.args[::-1]):
                if side.is_fluent_exp() and not other.is_real_constant():
                    word, arguments = self.applied(side, scope, lookups)
                    return Literal(word, (*arguments, self.term(other, scope, lookups)))
        if node.is_equals() and node.arg(0).type.is_user_type():
            return Literal("=", tuple(self.term(side, scope, lookups) for side in node.args))
        if node.node_type.name not in _OPERATORS:
            return Literal(*self.applied(node, scope, lookups))
        read: dict[Any, Variable] = {}
        holds = self._number(node, scope, lookups, read)
        return self._table(read, lambda values: [()] if holds(values) else [], (), node)

    def formula(self, node: Any, scope: Scope) -> Formula:
        """A precondition, a goal or the like."""
        if node.is_bool_constant():
            return And() if node.is_true() else Or()
        if node.is_exists() or node.is_forall():
            own = self.variables(node.variables())
            body = self.formula(node.arg(0), {**scope, **own})
            body = body if node.is_exists() else lifted.negation(body)
            return Exists(tuple(own.values()), body, node.is_exists())
        if node.node_type.name not in ("AND", "OR", "NOT", "IMPLIES", "IFF"):
            lookups = Lookups(self._model)
            return lookups.formula(self.atom(node, scope, lookups))
        parts = tuple(self.formula(argument, scope) for argument in node.args)
        opposites = tuple(map(lifted.negation, parts))
        if node.is_not():
            return opposites[0]
        if node.is_implies():
            return Or((opposites[0], parts[1]))
        if node.is_iff():
            return Or((And(parts), And(opposites)))
        return And(parts) if node.is_and() else Or(parts)

    def _number(
        self, node: Any, scope: Scope, lookups: Lookups, read: dict[Any, Variable]
    ) -> Number:
        if node.is_int_constant() or node.is_real_constant():
            return lambda _: node.constant_value()
        if combine := _OPERATORS.get(node.node_type.name):
            parts = [self._number(argument, scope, lookups, read) for argument in node.args]
            return lambda values: reduce(combine, (part(values) for part in parts))
        if node not in read:
            variable = self.term(node, scope, lookups)
            assert isinstance(variable, Variable)
            read[node] = variable
        return operator.itemgetter(read[node])

    def _table(
        self,
        read: Mapping[Any, Variable],
        results: Callable[[Mapping[Term, int]], list[tuple[Any, ...]]],
        outputs: tuple[Variable, ...],
        subject: Any,
    ) -> Literal:
        """A new constant predicate, over the variables that are read and the outputs."""
        variables, name = tuple(read.values()), f"table {len(self._model.predicates)}"
        ranges = [self._bounds[variable.types] for variable in variables]
        _check(math.prod(map(len, ranges)), f"the expression {subject}")
        rows = self._model.facts[name] = {}
        for row in product(*ranges):
            with suppress(ZeroDivisionError):  # undefined, so false
                for result in results(dict(zip(variables, row, strict=True))):
                    rows[tuple(map(str, (*row, *result)))] = None
        self._model.predicates[name] = variables + outputs
        return Literal(name, variables + outputs)

    def _computed(
        self,
        summands: Sequence[tuple[int, Any]],
        types: tuple[str, ...],
        scope: Scope,
        lookups: Lookups,
    ) -> Variable:
        """A signed sum of expressions. It is undefined where it is not of the type."""
        read: dict[Any, Variable] = {}
        parts = [(sign, self._number(node, scope, lookups, read)) for sign, node in summands]

        def results(values: Mapping[Term, int]) -> list[tuple[Any, ...]]:
            total = sum(sign * part(values) for sign, part in parts)
            return [(total,)] if total == int(total) and int(total) in self._bounds[types] else []

        value = (Total if len(summands) > 1 else Value)("?value", types)
        lookups.literals += (self._table(read, results, (value,), summands[-1][1]),)
        lookups.variables += (value,)
        return value


def _check(combinations: int, subject: str) -> None:
    if combinations > MAX_COMBINATIONS:
        raise TooLargeError(f"{subject} has more values than the limit of {MAX_COMBINATIONS:,}")
