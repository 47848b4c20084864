"""Typed lists, terms and atoms."""

from collections.abc import Iterator, Mapping
from functools import partial

from vplan.errors import did_you_mean
from vplan.inputs.pddl.functions import Lookups
from vplan.inputs.pddl.model import Literal, Model, Term, Variable
from vplan.inputs.pddl.syntax import Node, Source

Scope = Mapping[str, Variable]

CONNECTIVES = ("and", "or", "not", "imply", "exists", "forall", "when", "oneof", "unknown")
UNDEFINED = "undefined"

_UNSUPPORTED = {
    **dict.fromkeys(("<", "<=", ">", ">="), "numeric conditions"),
    **dict.fromkeys(("always", "sometime", "at-most-once", "within"), "trajectory constraints"),
    "preference": "preferences",
    "invariant": "the K-replanner dialect",
}


class Terms:
    """Reads the atoms of one file. It notes where types and objects are used, for later checks."""

    def __init__(self, source: Source, model: Model) -> None:
        self.source = source
        self.model = model
        self.ranges: dict[str, tuple[Node, int]] = {}
        self.undeclared_types: dict[str, tuple[Node, int]] = {}
        self.objects_used: dict[str, tuple[Node, int]] = {}
        self.arguments: dict[tuple[str, int, Term], tuple[Node, int]] = {}
        """The first place at which a predicate has each term in each position."""
        self.assigned: list[tuple[str, Term, Node]] = []

    def typed_list(self, node: Node, start: int) -> Iterator[tuple[int, str, tuple[str, ...]]]:
        """The position, name and types of each entry in ``a b - t c - (either u v) d``."""
        names: list[tuple[int, str]] = []
        items = iter(range(start, len(node)))
        for item in items:
            if not isinstance(word := node[item], str):
                word = self.source.word(node, item, "a name")
            if word[0] != "-" or word[1:2].isdigit():
                names.append((item, word))
                continue
            types = (word[1:],) if word != "-" else self._types(node, next(items, len(node)))
            yield from ((position, name, types) for position, name in names)
            names.clear()
        yield from ((position, name, ("object",)) for position, name in names)

    def _types(self, node: Node, item: int) -> tuple[str, ...]:
        if item < len(node) and isinstance(either := node[item], Node) and either.head == "either":
            return tuple(
                self.source.word(either, i, "a type") for i in range(1, max(2, len(either)))
            )
        return (self.source.word(node, item, "a type after '-'"),)

    def variables(self, node: Node, start: int = 0, ranging: bool = True) -> tuple[Variable, ...]:
        """Declared variables. Those of a predicate's signature are not `ranging` over objects."""
        result: list[Variable] = []
        for item, name, types in self.typed_list(node, start):
            if not name.startswith("?"):
                raise self.source.error(f"expected a variable such as ?{name}", node, item)
            if ranging and any(name == other.name for other in result):
                raise self.source.error(f"the parameter {name} is repeated", node, item)
            for kind in types if ranging else ():
                written = (i for i in range(item, len(node)) if node[i] == kind)
                self.ranges.setdefault(kind, (node, next(written, item)))
            result.append(Variable(name, types))
        return tuple(result)

    def _bind(self, node: Node, scope: Scope) -> tuple[tuple[Variable, ...], Scope, Node]:
        self.source.check_length(node, 2)
        variables = self.variables(self.source.child(node, 1, "variables"))
        body = self.source.child(node, 2, "a body")
        return variables, {**scope, **{v.name: v for v in variables}}, body

    def term(self, node: Node, item: int, scope: Scope, lookups: Lookups | None = None) -> Term:
        """An object, a variable or, if there are `lookups` to add it to, a function's value."""
        if self.is_function(node, item):
            inner = self.source.child(node, item, "a term")
            if lookups is None:
                raise self.source.unsupported("a function as an argument here", inner)
            place = partial(self.source.locate, inner)
            return lookups.value(inner.head, self.function_arguments(inner, scope, lookups), place)
        name = self.source.word(node, item, "an object or a variable")
        if not name.startswith("?"):
            self.objects_used.setdefault(name, (node, item))
            return name
        if name not in scope:
            cause = f"the variable {name} is not declared{did_you_mean(name, scope)}"
            raise self.source.error(cause, node, item)
        return scope[name]

    def is_function(self, node: Node, item: int) -> bool:
        """Whether an item applies a function whose values are objects."""
        inner = node[item] if item < len(node) else None
        return isinstance(inner, Node) and inner.head in self.model.functions

    def function_arguments(
        self, node: Node, scope: Scope, lookups: Lookups | None = None
    ) -> tuple[Term, ...]:
        """The terms in ``(FUNCTION TERM ...)``."""
        self.source.check_length(node, len(self.model.predicates[node.head]) - 1)
        return self._arguments(node, scope, lookups)

    def _arguments(self, node: Node, scope: Scope, lookups: Lookups | None) -> tuple[Term, ...]:
        terms = tuple(self.term(node, item, scope, lookups) for item in range(1, len(node)))
        for position, term in enumerate(terms):
            self.arguments.setdefault((node.head, position, term), (node, position + 1))
        return terms

    def atom(self, node: Node, scope: Scope, lookups: Lookups | None = None) -> Literal:
        """A predicate with its arguments."""
        name = self.source.word(node, 0, "a predicate")
        nested = any(isinstance(item, Node) for item in node)
        if name not in self.model.predicates or nested:
            if name in _UNSUPPORTED:
                raise self.source.unsupported(f"{_UNSUPPORTED[name]} ('{name}')", node)
            if name in (*CONNECTIVES, "probabilistic", "="):
                raise self.source.error(f"'{name}' is not allowed here; expected an atom", node)
        if name not in self.model.predicates:
            hint = did_you_mean(name, CONNECTIVES if nested else self.model.predicates)
            raise self.source.error(f"the predicate '{name}' is not declared{hint}", node, 0)
        if name in self.model.functions:
            cause = f"'{name}' is a function; test it with '=', and set it with 'assign'"
            raise self.source.error(cause, node)
        self.source.check_length(node, len(self.model.predicates[name]))
        terms = self._arguments(node, scope, lookups)
        return Literal(name, terms, place=partial(self.source.locate, node))

    def equality(self, node: Node, scope: Scope, lookups: Lookups | None = None) -> Literal:
        """``(= TERM TERM)``. That a function has a value is an atom of its own."""
        self.source.check_length(node, 2)
        place = partial(self.source.locate, node)
        for item in 1, 2:
            if isinstance(inner := node[item], Node) and not self.is_function(node, item):
                raise self.not_finite(inner, "numeric conditions ('=' on a function)", node)
        for side, other in (1, 2), (2, 1):
            if self.is_function(node, side):
                function = self.source.child(node, side, "a term")
                terms = self.function_arguments(function, scope, lookups)
                value = self.term(node, other, scope, lookups)
                self.arguments.setdefault((function.head, len(terms), value), (node, other))
                return Literal(function.head, (*terms, value), place=place)
        return Literal("=", (self.term(node, 1, scope), self.term(node, 2, scope)), place=place)

    def not_finite(self, term: Node, numeric: str, node: Node) -> Exception:
        """The refusal of a list that is no object fluent: a slip, or else a number."""
        if term.head not in self.model.numeric and (
            hint := did_you_mean(term.head, self.model.functions)
        ):
            return self.source.error(f"the function '{term.head}' is not declared{hint}", term, 0)
        return self.source.unsupported(numeric, node)
