"""unified-planning's effects, as those of a model."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from vplan.errors import UnsupportedError
from vplan.inputs.pddl import model as lifted
from vplan.inputs.pddl.functions import Lookups
from vplan.inputs.pddl.model import And, Clause, Exists, Formula, Literal, Or
from vplan.inputs.unified_terms import Expressions, Scope

MAX_INCREASES = 6


class Effects(Expressions):
    """Reads effects too."""

    def effects(self, effects: Sequence[Any], scope: Scope) -> tuple[list[Clause], list[Formula]]:
        """An action's effect, and the conditions under which the library would let it happen."""
        clauses: list[Clause] = []
        needs: list[Formula] = []
        by_fluent = defaultdict(list)
        for effect in effects:
            by_fluent[effect.fluent.fluent()].append(effect)
        for effect in effects:
            own = self.variables(effect.forall)
            inner, variables = {**scope, **own}, tuple(own.values())
            condition = self.formula(effect.condition, inner)
            if effect.fluent.type.is_bool_type():
                clauses += lifted.quantified(variables, condition, self._truth(effect, inner))
                continue
            for case, summands in self._cases(effect, by_fluent[effect.fluent.fluent()], inner):
                writes, possible = self._assignment(effect.fluent, summands, inner)
                clauses += lifted.quantified(variables, And((condition, case)), writes)
                if possible != And():
                    fails = And((condition, case, lifted.negation(possible)))
                    needs.append(Exists(variables, fails, positive=False))
        return clauses, needs

    def _truth(self, effect: Any, scope: Scope) -> Iterator[Clause]:
        value = self.formula(effect.value, scope)
        for positive, guard in (True, value), (False, lifted.negation(value)):
            if guard != Or():
                lookups = Lookups(self._model)
                write = Literal(*self.applied(effect.fluent, scope, lookups), positive)
                yield from lifted.quantified((), guard, [lookups.effect(write)])

    def _cases(
        self, effect: Any, namesakes: list[Any], scope: Scope
    ) -> Iterator[tuple[Formula, list[tuple[int, Any]] | None]]:
        """Conditions, each with the new value as a sum, or with None if the effects conflict.

        Increases of one fluent add up, so there is a case for each set of those that meet here.
        """
        if effect.is_assignment():
            yield And(), [(1, effect.value)]
            return
        others = [other for other in namesakes if other is not effect]
        each_once = all(
            any(a.is_variable_exp() and a.variable() == v for a in effect.fluent.args)
            for v in effect.forall
        )
        if not each_once or (others and any(other.forall for other in namesakes)):
            raise UnsupportedError(f"vplan does not support a sum over 'forall', as in {effect}")
        make = effect.environment.expression_manager
        meetings = []
        for other in others:
            pairs = [
                (a, b) for a, b in zip(effect.fluent.args, other.fluent.args, strict=True) if a != b
            ]
            if not any(a.is_constant() and b.is_constant() for a, b in pairs):
                same = make.And(other.condition, *(make.Equals(a, b) for a, b in pairs))
                meetings.append((other, self.formula(same, scope)))
        if len(meetings) >= MAX_INCREASES:
            cause = f"more than {MAX_INCREASES} effects of one action that may add up"
            raise UnsupportedError(f"vplan does not support {cause}, as on {effect.fluent}")
        for signs in product((False, True), repeat=len(meetings)):
            chosen = list(zip(signs, meetings, strict=True))
            case = And(tuple(same if met else lifted.negation(same) for met, (_, same) in chosen))
            added = [effect, *(other for met, (other, _) in chosen if met)]
            summands = [(1 if e.is_increase() else -1, e.value) for e in added]
            conflict = any(e.is_assignment() for e in added)
            yield case, None if conflict else [(1, effect.fluent), *summands]

    def _assignment(
        self, fluent: Any, summands: list[tuple[int, Any]] | None, scope: Scope
    ) -> tuple[list[Clause], Formula]:
        """The clauses that set a fluent, and the condition that its value is within its bounds."""
        if summands is None:
            return [], Or()
        lookups = Lookups(self._model)
        word, arguments = self.applied(fluent, scope, lookups)
        clearing = lookups.clearing(word, arguments)
        if fluent.type.is_user_type():
            value = self.term(summands[0][1], scope, lookups)
            return [clearing, lookups.effect(Literal(word, (*arguments, value)))], And()
        value = self._computed(summands, self._model.predicates[word][-1].types, scope, lookups)
        write = lookups.effect(Literal(word, (*arguments, value)))
        return [clearing, write], lookups.formula(And())
