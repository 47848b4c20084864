"""unified-planning's problems, converted from the objects.

Its PDDL writer (1.3.0) drops sensing and ``oneof``, and ``initial_value`` calls hidden fluents
false, so neither is used.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any

from unified_planning.model import (
    AbstractProblem,
    ContingentProblem,
    InstantaneousAction,
    Problem,
    SensingAction,
)

from vplan.errors import InputError, UnsupportedError
from vplan.inputs.pddl import model as lifted
from vplan.inputs.pddl.loading import problem_of
from vplan.space.facts import Fact, Uncertain
from vplan.space.problem import Problem as OwnProblem

Scope = Mapping[Any, lifted.Variable]

FEATURES = frozenset(
    (
        "ACTION_BASED",
        "CONTINGENT",
        "FLAT_TYPING",
        "HIERARCHICAL_TYPING",
        "NEGATIVE_CONDITIONS",
        "DISJUNCTIVE_CONDITIONS",
        "EQUALITIES",
        "EXISTENTIAL_CONDITIONS",
        "UNIVERSAL_CONDITIONS",
        "CONDITIONAL_EFFECTS",
        "FORALL_EFFECTS",
        "STATIC_FLUENTS_IN_BOOLEAN_ASSIGNMENTS",
        "FLUENTS_IN_BOOLEAN_ASSIGNMENTS",
        "PLAN_LENGTH",
        "ACTIONS_COST",
        "STATIC_FLUENTS_IN_ACTIONS_COST",
        "INT_NUMBERS_IN_ACTIONS_COST",
        "REAL_NUMBERS_IN_ACTIONS_COST",
    )
)
"""The problem kinds that are supported. Costs are ignored."""


def is_problem(value: object) -> bool:
    """Whether a value is any problem of unified-planning."""
    return isinstance(value, AbstractProblem)


class Names:
    """unified-planning allows any names. Plans need lower-case words, which this keeps distinct."""

    def __init__(self, things: Iterable[Any]) -> None:
        self.things: dict[str, Any] = {}
        self.words: dict[str, str] = {}
        for thing in things:
            word = re.sub(r"[\s()=]", "_", thing.name.lower()) or "_"
            while word in self.things:
                word += "_"
            self.things[word], self.words[thing.name] = thing, word


class Vocabulary:
    """The words for a problem's actions, fluents and objects."""

    def __init__(self, problem: Any) -> None:
        self.actions = Names(problem.actions)
        self.fluents = Names(problem.fluents)
        self.objects = Names(problem.all_objects)

    def split(self, name: str, heads: Names) -> tuple[Any, list[Any]]:
        """The action or fluent, and the objects, in a name such as ``(move a b)``."""
        head, *arguments = name[1:-1].split()
        return heads.things[head], [self.objects.things[word] for word in arguments]


def convert(problem: Any) -> OwnProblem:
    """A classical or contingent problem as vplan's own."""
    if not isinstance(problem, Problem):
        raise UnsupportedError(f"vplan does not support a {type(problem).__name__}")
    if extra := problem.kind.features - FEATURES:
        raise UnsupportedError(f"vplan does not support {', '.join(sorted(extra))}")
    warnings = ["action costs are ignored"] if problem.quality_metrics else []
    return problem_of(_Converter(problem).model(), warnings)


class _Converter:
    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._words = Vocabulary(problem)
        self._model = lifted.Model(problem.name or "problem", problem.name or "problem")

    def model(self) -> lifted.Model:
        problem, model, words = self._problem, self._model, self._words
        for kind in problem.user_types:  # the prefix keeps a type called "object" an ordinary one
            model.supertypes[f":{kind.name}"] = [f":{kind.father.name}"] if kind.father else []
        model.objects = {w: (f":{thing.type.name}",) for w, thing in words.objects.things.items()}
        for word, fluent in words.fluents.things.items():
            if fluent.type.is_bool_type():
                model.predicates[word] = tuple(self._variables(fluent.signature).values())
        model.schemas = [self._schema(*entry) for entry in words.actions.things.items()]
        model.goal = lifted.And(tuple(self._formula(goal, {}) for goal in problem.goals))
        if isinstance(problem, ContingentProblem):
            for kind, groups in (
                ("or", problem.or_constraints),
                ("oneof", problem.oneof_constraints),
            ):
                model.constraints += [Uncertain(kind, [*map(self._hidden, g)]) for g in groups]
        for fact in self._true_facts():
            model.facts.setdefault(fact[0], {})[fact[1:]] = None
        return model

    def _true_facts(self) -> Iterator[Fact]:
        problem, hidden = self._problem, self._model.open_facts
        stated = {
            self._fact(node): value.is_true()
            for node, value in problem.explicit_initial_values.items()
            if node.type.is_bool_type()
        }
        by_default = {
            self._words.fluents.words[fluent.name]: fluent
            for fluent, value in problem.fluents_defaults.items()
            if value.is_true()
        }
        # Reading initial_values copies the defaults into the stated values, hidden fluents' too.
        yield from (
            f for f, true in stated.items() if true and not (f in hidden and f[0] in by_default)
        )
        for word, fluent in by_default.items():
            ranges = [
                [self._words.objects.words[thing.name] for thing in problem.objects(parameter.type)]
                for parameter in fluent.signature
            ]
            facts = ((word, *row) for row in product(*ranges))
            yield from (fact for fact in facts if fact not in stated and fact not in hidden)

    def _fact(self, node: Any) -> Fact:
        atom = self._atom(node, {})
        return (atom.predicate, *map(str, atom.terms))

    def _hidden(self, node: Any) -> Uncertain | Fact:
        if node.is_not() or node.is_and() or node.is_or():
            return Uncertain(node.node_type.name.lower(), [*map(self._hidden, node.args)])
        self._model.open_facts[fact := self._fact(node)] = None
        return fact

    def _variables(self, parameters: Iterable[Any]) -> dict[Any, lifted.Variable]:
        return {p: lifted.Variable(p.name, (f":{p.type.name}",)) for p in parameters}

    def _schema(self, word: str, action: Any) -> lifted.Schema:
        if not isinstance(action, InstantaneousAction):
            raise UnsupportedError(f"vplan does not support a {type(action).__name__}")
        scope = self._variables(action.parameters)
        observed = action.observed_fluents if isinstance(action, SensingAction) else ()
        return lifted.Schema(
            word,
            tuple(scope.values()),
            lifted.And(tuple(self._formula(node, scope) for node in action.preconditions)),
            lifted.together(
                part for effect in action.effects for part in self._effect(effect, scope)
            ),
            tuple(self._atom(node, scope) for node in observed),
        )

    def _effect(self, effect: Any, scope: Scope) -> Iterator[lifted.Clause]:
        own = self._variables(effect.forall)
        scope = {**scope, **own}
        atom, value = self._atom(effect.fluent, scope), self._formula(effect.value, scope)
        condition = self._formula(effect.condition, scope)
        for positive, guard in (True, value), (False, lifted.negation(value)):
            if guard != lifted.Or():
                write = lifted.Clause(
                    literals=(lifted.Literal(atom.predicate, atom.terms, positive),)
                )
                yield from lifted.quantified(
                    tuple(own.values()), lifted.And((condition, guard)), [write]
                )

    def _term(self, node: Any, scope: Scope) -> lifted.Term:
        if node.is_object_exp():
            if (word := self._words.objects.words.get(node.object().name)) is None:
                raise InputError(f"the object {node} was not added to the problem")
            return word
        if not (node.is_parameter_exp() or node.is_variable_exp()):
            raise UnsupportedError(f"vplan does not support the term {node}")
        if (key := node.parameter() if node.is_parameter_exp() else node.variable()) not in scope:
            raise InputError(f"the variable {node} is not bound")
        return scope[key]

    def _atom(self, node: Any, scope: Scope) -> lifted.Literal:
        if not (node.is_fluent_exp() and node.type.is_bool_type()):
            raise UnsupportedError(f"vplan does not support the expression {node}")
        if (word := self._words.fluents.words.get(node.fluent().name)) is None:
            raise InputError(f"the fluent {node.fluent().name} was not added to the problem")
        return lifted.Literal(word, tuple(self._term(argument, scope) for argument in node.args))

    def _formula(self, node: Any, scope: Scope) -> lifted.Formula:
        if node.is_bool_constant():
            return lifted.And() if node.is_true() else lifted.Or()
        if node.is_equals():
            return lifted.Literal("=", tuple(self._term(argument, scope) for argument in node.args))
        if node.is_exists() or node.is_forall():
            own = self._variables(node.variables())
            body = self._formula(node.arg(0), {**scope, **own})
            body = body if node.is_exists() else lifted.negation(body)
            return lifted.Exists(tuple(own.values()), body, node.is_exists())
        if not (
            node.is_and() or node.is_or() or node.is_not() or node.is_implies() or node.is_iff()
        ):
            return self._atom(node, scope)
        parts = tuple(self._formula(argument, scope) for argument in node.args)
        opposites = tuple(map(lifted.negation, parts))
        if node.is_not():
            return opposites[0]
        if node.is_implies():
            return lifted.Or((opposites[0], parts[1]))
        if node.is_iff():
            return lifted.Or((lifted.And(parts), lifted.And(opposites)))
        return lifted.And(parts) if node.is_and() else lifted.Or(parts)
