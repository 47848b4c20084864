"""Formulas and effects, from lists to the model's terms."""

from functools import partial

from vplan.inputs.pddl.functions import Lookups
from vplan.inputs.pddl.model import (
    And,
    Clause,
    Exists,
    Formula,
    Literal,
    Model,
    Or,
    negation,
    quantified,
    together,
)
from vplan.inputs.pddl.syntax import Node, Source
from vplan.inputs.pddl.terms import UNDEFINED, Scope, Terms

COSTS_IGNORED = "action costs and rewards are ignored"

_UPDATES = ("increase", "decrease", "assign", "scale-up", "scale-down")


class Expressions(Terms):
    """Reads the expressions of one file."""

    def __init__(self, source: Source, model: Model) -> None:
        super().__init__(source, model)
        self.derived: set[str] = set()
        self.has_costs = False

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
        lookups = Lookups(self.model)
        if node.head != "=":
            return lookups.formula(self.atom(node, scope, lookups))
        for side, other in (1, 2), (2, 1):
            if len(node) == 3 and node[other] == UNDEFINED and self.is_function(node, side):
                self.term(node, side, scope, lookups)
                return Exists(lookups.variables, And(lookups.literals), positive=False)
        return lookups.formula(self.equality(node, scope, lookups))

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
            case "labeled-oneof" if node.head not in self.model.predicates:
                return _choice(self._labelled_outcomes(node, scope))
            case "probabilistic":
                from vplan.inputs.pddl.probabilities import possible_outcomes

                read = partial(self.effect, scope=scope)
                return _choice(possible_outcomes(self.source, node, read, ()))
            case "not":
                self.source.check_length(node, 1)
                return self._write(self.source.child(node, 1, "an atom"), scope, False)
            case name if name in _UPDATES and name not in self.model.predicates:
                return self._update(node, scope)
        return self._write(node, scope, True)

    def _labelled_outcomes(self, node: Node, scope: Scope) -> list[tuple[Clause, ...]]:
        """``(labeled-oneof LABEL (outcome LABEL EFFECT) ...)``. The labels play no part."""
        start = 2 if len(node) > 1 and isinstance(node[1], str) else 1
        effects = []
        for item in range(start, max(start + 1, len(node))):
            outcome = self.source.child(node, item, "an outcome")
            if outcome.head != "outcome":
                raise self.source.error("expected (outcome LABEL EFFECT)", outcome)
            self.source.word(outcome, 1, "the outcome's label")
            parts = self.source.children(outcome, "an effect", start=2)
            effects.append(together(c for part in parts for c in self.effect(part, scope)))
        return effects

    def _update(self, node: Node, scope: Scope) -> tuple[Clause, ...]:
        target = node[1] if len(node) > 1 else ""
        name = target.head if isinstance(target, Node) else target
        if name in self.model.functions:
            return self._assignment(node, scope)
        if name not in ("total-cost", "reward"):
            what = f"numeric effects ('{node.head}')"
            if isinstance(target, Node):
                raise self.not_finite(target, what, node)
            raise self.source.unsupported(what, node)
        self.note_costs(node)
        return ()

    def _assignment(self, node: Node, scope: Scope) -> tuple[Clause, ...]:
        target = self.source.child(node, 1, "a function")
        if node.head != "assign":
            raise self.source.error(f"'{target.head}' is no number, so use 'assign'", node)
        self.source.check_length(node, 2)
        lookups, place = Lookups(self.model), partial(self.source.locate, node)
        arguments = self.function_arguments(target, scope, lookups)
        clearing = lookups.clearing(target.head, arguments, place)
        if node[2] == UNDEFINED:
            return (clearing,)
        value = self.term(node, 2, scope, lookups)
        self.assigned.append((target.head, value, node))
        return clearing, lookups.effect(Literal(target.head, (*arguments, value), place=place))

    def note_costs(self, node: Node) -> None:
        """Say, once, that costs play no part."""
        if not self.has_costs:
            self.source.warn(COSTS_IGNORED, node)
        self.has_costs = True

    def _write(self, node: Node, scope: Scope, positive: bool) -> tuple[Clause, ...]:
        lookups = Lookups(self.model)
        atom = self.atom(node, scope, lookups)
        if atom.predicate in self.derived:
            raise self.source.error(f"'{atom.predicate}' is derived, so no effect may set it", node)
        return (lookups.effect(Literal(atom.predicate, atom.terms, positive, atom.place)),)


def _choice(outcomes: list[tuple[Clause, ...]]) -> tuple[Clause, ...]:
    return outcomes[0] if len(outcomes) == 1 else (Clause(choices=(tuple(outcomes),)),)
