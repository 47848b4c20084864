"""unified-planning's problems, converted from the objects.

Its PDDL writer (1.3.0) drops sensing and ``oneof``, and ``initial_value`` calls hidden fluents
false, so neither is used.
"""

import re
from collections.abc import Iterable, Mapping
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
from vplan.inputs.pddl.functions import Lookups, settle, value_of, values
from vplan.inputs.pddl.loading import problem_of
from vplan.inputs.unified_effects import Effects
from vplan.inputs.unified_terms import Scope
from vplan.space.facts import Fact, Uncertain, fact_name
from vplan.space.interface import Sensed
from vplan.space.problem import Problem as OwnProblem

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
        "OBJECT_FLUENTS",
        "STATIC_FLUENTS_IN_OBJECT_ASSIGNMENTS",
        "FLUENTS_IN_OBJECT_ASSIGNMENTS",
        "SIMPLE_NUMERIC_PLANNING",
        "GENERAL_NUMERIC_PLANNING",
        "INT_FLUENTS",
        "BOUNDED_TYPES",
        "INCREASE_EFFECTS",
        "DECREASE_EFFECTS",
        "STATIC_FLUENTS_IN_NUMERIC_ASSIGNMENTS",
        "FLUENTS_IN_NUMERIC_ASSIGNMENTS",
        "BOUNDED_INT_FLUENT_PARAMETERS",
        "BOUNDED_INT_ACTION_PARAMETERS",
        "UNDEFINED_INITIAL_SYMBOLIC",
        "UNDEFINED_INITIAL_NUMERIC",
        "PLAN_LENGTH",
        "ACTIONS_COST",
        "STATIC_FLUENTS_IN_ACTIONS_COST",
        "INT_NUMBERS_IN_ACTIONS_COST",
        "REAL_NUMBERS_IN_ACTIONS_COST",
    )
)
"""The problem kinds that are supported. Costs are ignored.

An integer needs both bounds, and a fluent without an initial value must be hidden.
"""

_INTEGER = re.compile(r"-?\d+")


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
            while word in self.things or _INTEGER.fullmatch(word):
                word += "_"
            self.things[word], self.words[thing.name] = thing, word


class Vocabulary:
    """The words for a problem's actions, fluents and objects."""

    def __init__(self, problem: Any) -> None:
        self.actions = Names(problem.actions)
        self.fluents = Names(problem.fluents)
        self.objects = Names(problem.all_objects)
        self._make = problem.environment.expression_manager

    def split(self, name: str, heads: Names) -> tuple[Any, list[Any]]:
        """The action or fluent, and the arguments, in a name such as ``(move a b)``."""
        head, *words = name[1:-1].split()
        things = [self.objects.things[w] if w in self.objects.things else int(w) for w in words]
        return heads.things[head], things

    def observation(self, sensed: Sensed) -> dict[Any, Any]:
        """The value of each fluent that was sensed."""
        found = {}
        for atom, true in sensed:
            fluent, arguments = self.split(atom, self.fluents)
            if fluent.type.is_bool_type():
                found[fluent(*arguments)] = self._make.Bool(true)
            elif true:
                [found[fluent(*arguments[:-1])]] = self._make.auto_promote(arguments[-1])
        return found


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
        self._read = Effects(self._model, self._words.objects.words, self._words.fluents.words)

    def model(self) -> lifted.Model:
        problem, model, words, read = self._problem, self._model, self._words, self._read
        for kind in problem.user_types:
            above = read.types(kind.father, kind.name) if kind.father else ()
            model.supertypes[read.types(kind, kind.name)[0]] = list(above)
        for word, thing in words.objects.things.items():
            model.objects[word] = read.types(thing.type, word)
        fluents = self._fluents()
        for word, fluent in fluents.items():
            model.predicates[word] = tuple(read.variables(fluent.signature).values())
            if not fluent.type.is_bool_type():
                value = lifted.Variable("?value", read.types(fluent.type, fluent.name))
                model.predicates[word] += (value,)
                model.functions.append(word)
        model.schemas = [self._schema(*entry) for entry in words.actions.things.items()]
        model.goal = lifted.And(tuple(read.formula(goal, {}) for goal in problem.goals))
        if isinstance(problem, ContingentProblem):
            for kind, groups in (
                ("or", problem.or_constraints),
                ("oneof", problem.oneof_constraints),
            ):
                model.constraints += [Uncertain(kind, [*map(self._hidden, g)]) for g in groups]
        self._state_facts(fluents)
        if model.functions:
            settle(model)
        return model

    def _fluents(self) -> dict[str, Any]:
        """The fluents, but for those with values that nothing reads, or only costs do."""
        problem, fluents = self._problem, self._words.fluents.things
        if all(fluent.type.is_bool_type() for fluent in fluents.values()):
            return fluents
        unused = {f for f in problem.get_unused_fluents() if not f.type.is_bool_type()}
        perceived = [n for a in problem.actions for n in getattr(a, "observed_fluents", ())]
        for node in (*perceived, *getattr(problem, "hidden_fluents", ())):
            unused -= {n.fluent() for n in problem.environment.free_vars_extractor.get(node)}
        return {word: fluent for word, fluent in fluents.items() if fluent not in unused}

    def _state_facts(self, fluents: Mapping[str, Any]) -> None:
        problem, model, members = self._problem, self._model, self._model.members()
        hidden = {fact[:-1] if fact[0] in model.functions else fact for fact in model.open_facts}
        stated = {
            self._fact(node): value
            for node, value in problem.explicit_initial_values.items()
            if self._words.fluents.words[node.fluent().name] in fluents
        }
        by_default = problem.fluents_defaults
        for word, fluent in fluents.items():
            default = by_default.get(fluent)
            if default is not None and default.is_false():
                continue
            signature = model.predicates[word][: fluent.arity]
            for row in product(*(values(variable, members) for variable in signature)):
                if (term := (word, *row)) in hidden:
                    # Reading initial_values copies the defaults into the stated values.
                    if stated.get(term) == default:
                        stated.pop(term, None)
                    if word in model.functions and term not in stated:
                        self._any_value(term, values(value_of(model, word), members))
                elif stated.setdefault(term, default) is None:
                    raise UnsupportedError(
                        f"vplan does not support undefined values: {fact_name(term)} has no"
                        " initial value, and is not declared unknown"
                    )
        for term, value in stated.items():
            if not value.is_false():
                last = () if value.is_true() else (str(self._read.term(value, {}, Lookups(model))),)
                model.facts.setdefault(term[0], {})[term[1:] + last] = None

    def _any_value(self, term: Fact, names: list[str]) -> None:
        """A hidden fluent has exactly one value, which only the constraints narrow down."""
        facts = [(*term, name) for name in names]
        self._model.open_facts.update(dict.fromkeys(facts))
        self._model.constraints.append(Uncertain("oneof", facts))

    def _fact(self, node: Any) -> Fact:
        lookups = Lookups(self._model)
        if node.is_fluent_exp():
            word, terms = self._read.applied(node, {}, lookups)
        else:
            atom = self._read.atom(node, {}, lookups)
            word, terms = atom.predicate, atom.terms
        if lookups.variables or word not in self._words.fluents.things:
            raise UnsupportedError(f"vplan does not support {node} in the initial state")
        return (word, *map(str, terms))

    def _hidden(self, node: Any) -> Uncertain | Fact:
        if node.is_not() or node.is_and() or node.is_or():
            return Uncertain(node.node_type.name.lower(), [*map(self._hidden, node.args)])
        if not node.type.is_bool_type():
            raise InputError(f"{node} is no condition; constrain it with Equals({node}, VALUE)")
        self._model.open_facts[fact := self._fact(node)] = None
        return fact

    def _schema(self, word: str, action: Any) -> lifted.Schema:
        if not isinstance(action, InstantaneousAction):
            raise UnsupportedError(f"vplan does not support a {type(action).__name__}")
        scope = self._read.variables(action.parameters)
        observed = action.observed_fluents if isinstance(action, SensingAction) else ()
        clauses, needs = self._read.effects(action.effects, scope)
        return lifted.Schema(
            word,
            tuple(scope.values()),
            lifted.And((*(self._read.formula(n, scope) for n in action.preconditions), *needs)),
            lifted.together(clauses),
            tuple(self._sensed(node, scope) for node in observed),
        )

    def _sensed(self, node: Any, scope: Scope) -> lifted.Literal:
        word, terms = self._read.applied(node, scope, lookups := Lookups(self._model))
        if lookups.variables:
            raise UnsupportedError(f"vplan does not support sensing the nested fluent {node}")
        value = (value_of(self._model, word),) if word in self._model.functions else ()
        return lifted.Literal(word, terms + value)
