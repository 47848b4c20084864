"""Typed lists, formulas and effects, from lists to the model's terms."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import partial

from vplan.errors import did_you_mean
from vplan.inputs.pddl.model import (
    And,
    Clause,
    Exists,
    Formula,
    Literal,
    Model,
    Or,
    Term,
    Variable,
    negation,
    quantified,
    together,
)
from vplan.inputs.pddl.syntax import Node, Source

Scope = Mapping[str, Variable]

CONNECTIVES = ("and", "or", "not", "imply", "exists", "forall", "when", "oneof", "unknown")
COSTS_IGNORED = "action costs and rewards are ignored"

_UPDATES = ("increase", "decrease", "assign", "scale-up", "scale-down")
_UNSUPPORTED = {
    **dict.fromkeys(("<", "<=", ">", ">="), "numeric conditions"),
    **dict.fromkeys(("always", "sometime", "at-most-once", "within"), "trajectory constraints"),
    "preference": "preferences",
    "invariant": "the K-replanner dialect",
}


class Expressions:
    """Reads the expressions of one file. It notes the first use of each type and object."""

    def __init__(self, source: Source, model: Model) -> None:
        self.source = source
        self.model = model
        self.derived: set[str] = set()
        self.ranges: dict[str, tuple[Node, int]] = {}
        self.undeclared_types: dict[str, tuple[Node, int]] = {}
        self.objects_used: dict[str, tuple[Node, int]] = {}
        self.has_costs = False

    def typed_list(self, node: Node, start: int) -> Iterator[tuple[int, str, tuple[str, ...]]]:
        """The position, name and types of each entry in ``a b - t c - (either u v) d``."""
        names: list[tuple[int, str]] = []
        items = iter(range(start, len(node)))
        for item in items:
            word = self.source.word(node, item, "a name")
            if not word.startswith("-") or word[1:2].isdigit():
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

    def _term(self, node: Node, item: int, scope: Scope) -> Term:
        name = self.source.word(node, item, "an object or a variable")
        if not name.startswith("?"):
            self.objects_used.setdefault(name, (node, item))
            return name
        if name not in scope:
            cause = f"the variable {name} is not declared{did_you_mean(name, scope)}"
            raise self.source.error(cause, node, item)
        return scope[name]

    def atom(self, node: Node, scope: Scope) -> Literal:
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
        self.source.check_length(node, len(self.model.predicates[name]))
        terms = tuple(self._term(node, item, scope) for item in range(1, len(node)))
        return Literal(name, terms, place=partial(self.source.locate, node))

    def formula(self, node: Node, scope: Scope) -> Formula:
        """A precondition, a goal or the like."""
        if not node:
            return And()
        match node.head:
            case "and" | "or" | "not" | "imply":
                if node.head in ("not", "imply"):
                    self.source.check_length(node, 1 if node.head == "not" else 2)
                parts = [self.formula(p, scope) for p in self.source.children(node, "a condition")]
                if node.head == "not":
                    return negation(parts[0])
                if node.head == "imply":
                    return Or((negation(parts[0]), parts[1]))
                return And(tuple(parts)) if node.head == "and" else Or(tuple(parts))
            case "exists" | "forall":
                variables, inner, body = self._bind(node, scope)
                if node.head == "exists":
                    return Exists(variables, self.formula(body, inner))
                return Exists(variables, negation(self.formula(body, inner)), positive=False)
            case "=":
                self.source.check_length(node, 2)
                if any(isinstance(item, Node) for item in node):
                    raise self.source.unsupported("numeric conditions ('=' on a function)", node)
                terms = self._term(node, 1, scope), self._term(node, 2, scope)
                return Literal("=", terms, place=partial(self.source.locate, node))
        return self.atom(node, scope)

    def effect(self, node: Node, scope: Scope) -> tuple[Clause, ...]:
        """An action's effect."""
        if not node:
            return ()
        match node.head:
            case "and":
                parts = self.source.children(node, "an effect")
                return together([clause for p in parts for clause in self.effect(p, scope)])
            case "forall":
                variables, inner, body = self._bind(node, scope)
                return quantified(variables, And(), self.effect(body, inner))
            case "when":
                self.source.check_length(node, 2)
                condition, body = self.source.children(node, "a condition and an effect")
                return quantified((), self.formula(condition, scope), self.effect(body, scope))
            case "oneof":
                if len(node) == 1:
                    raise self.source.error("'oneof' needs at least one outcome", node)
                outcomes = self.source.children(node, "an outcome")
                return _choice([self.effect(outcome, scope) for outcome in outcomes])
            case "probabilistic":
                return _choice(self._possible_outcomes(node, scope))
            case "not":
                self.source.check_length(node, 1)
                return self._write(self.source.child(node, 1, "an atom"), scope, False)
            case name if name in _UPDATES and name not in self.model.predicates:
                target = node[1] if len(node) > 1 else ""
                counter = target.head if isinstance(target, Node) else target
                if counter not in ("total-cost", "reward"):
                    raise self.source.unsupported(f"numeric effects ('{name}')", node)
                self.note_costs(node)
                return ()
        return self._write(node, scope, True)

    def note_costs(self, node: Node) -> None:
        """Say, once, that costs play no part."""
        if not self.has_costs:
            self.source.warn(COSTS_IGNORED, node)
        self.has_costs = True

    def _write(self, node: Node, scope: Scope, positive: bool) -> tuple[Clause, ...]:
        atom = self.atom(node, scope)
        if atom.predicate in self.derived:
            raise self.source.error(f"'{atom.predicate}' is derived, so no effect may set it", node)
        return (Clause(literals=(Literal(atom.predicate, atom.terms, positive, atom.place),)),)

    def _possible_outcomes(self, node: Node, scope: Scope) -> list[tuple[Clause, ...]]:
        outcomes, total = [], Fraction()
        for item in range(1, max(2, len(node)), 2):
            word = self.source.word(node, item, "a probability")
            try:
                if len(word.partition("e")[2]) > 4:  # Fraction would work out 10**exponent
                    raise ValueError
                probability = Fraction(word)
            except (ValueError, ZeroDivisionError):
                probability = Fraction(-1)
            if not 0 <= probability <= 1:
                raise self.source.error(f"'{word}' is not a probability", node, item)
            outcome = self.effect(self.source.child(node, item + 1, "an outcome"), scope)
            outcomes += [outcome] if probability else []
            total += probability
        if total > 1 + Fraction(1, 10**5):  # leave room for rounded decimals
            raise self.source.error(f"the probabilities add up to {float(total):g}", node)
        return [*outcomes, ()] if total < 1 else outcomes


def _choice(outcomes: list[tuple[Clause, ...]]) -> tuple[Clause, ...]:
    return outcomes[0] if len(outcomes) == 1 else (Clause(choices=(tuple(outcomes),)),)
