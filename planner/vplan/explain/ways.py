"""The actions and rules that could make a pattern true, and what keeps each from it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from vplan.explain.needs import Binding, Need, Needs, bound, text
from vplan.explain.possible import Possible
from vplan.explain.words import listing
from vplan.inputs.pddl.model import Clause, Formula, Literal, Model, Place, Variable, conjuncts


class Way(NamedTuple):
    """`who` would bring something about, if its `conditions` held for some `variables`."""

    who: str
    variables: tuple[Variable, ...]
    conditions: tuple[Formula, ...]
    binding: Binding
    place: Place


class Ways:
    """Looks at a model in the light of what is possible."""

    def __init__(self, model: Model, possible: Possible, needs: Needs) -> None:
        self._model, self._possible, self._needs = model, possible, needs
        self._effects = [
            (Way(s.name, s.parameters + own, conjuncts(s.precondition) + guard, {}, s.place), atom)
            for s in model.schemas
            for own, guard, atom in _literals(s.effect)
        ]
        self._effects += [
            (
                Way(f"the rule for {r.predicate}", r.parameters, conjuncts(r.body), {}, r.place),
                Literal(r.predicate, r.parameters),
            )
            for r in model.rules
        ]

    def to(self, pattern: Literal) -> list[Way]:
        """Every effect or rule that matches a pattern."""
        found = {}
        for way, literal in self._effects:
            if (literal.predicate, literal.positive) == (pattern.predicate, pattern.positive):
                binding = self._needs.unified(literal.terms, pattern.terms, {})
                if binding is not None:
                    found[way.who, way.conditions, *binding.items()] = way._replace(binding=binding)
        return list(found.values())

    def is_fixed(self, predicate: str) -> bool:
        """Whether :init settles a predicate for good."""
        changed = any(literal.predicate == predicate for _, literal in self._effects)
        return not changed and all(fact[0] != predicate for fact in self._model.open_facts)

    def actions(self) -> list[Way]:
        """The ways for each action to apply at all."""
        schemas = self._model.schemas
        return [Way(s.name, s.parameters, conjuncts(s.precondition), {}, s.place) for s in schemas]

    def obstacle(self, way: Way) -> tuple[list[Need], str | None]:
        """What a way needs and never gets, or else perhaps a phrase on why it is closed."""
        for variable in way.variables:
            if not self._needs.objects(variable):
                return [], f"needs an object of type {type_of(variable)}, and there is none"
        if needs := self._needs.lacking(way.conditions, way.binding):
            return needs, None
        if clash := self._never_together(way):
            return [], f"needs {listing(map(text, clash))}, which are never true together"
        return [], None

    def _never_together(self, way: Way) -> Sequence[Literal]:
        """A few conditions that no reachable state has at once, whatever the open variables."""
        literals = [part for part in way.conditions if isinstance(part, Literal)]

        def met(some: Sequence[Literal]) -> bool:
            for binding in self._needs.solutions(some, way.binding):
                facts = [(bound(part, binding), part.positive) for part in some]
                tests = [((f.predicate, *map(str, f.terms)), value) for f, value in facts]
                if self._possible.together(tests, self._needs.budget):
                    return True
            return False

        if not self._possible.states or met(literals):
            return ()
        for literal in list(literals):
            rest = [other for other in literals if other is not literal]
            literals = literals if met(rest) else rest
        return [bound(literal, way.binding) for literal in literals]

    def if_swapped(self, way: Way, needs: Sequence[Need]) -> tuple[Literal, Literal] | None:
        """A condition that nothing adds, and a possible atom that has two arguments swapped.

        With that atom in its place, the way would be open.
        """
        involved = {p.predicate for need in needs for p in (*need.options, *need.given)}
        for literal in way.conditions:
            if not (isinstance(literal, Literal) and literal.positive):
                continue
            if literal.predicate not in involved or self.to(bound(literal, way.binding)):
                continue
            others = [other for other in way.conditions if other is not literal]
            for first, second in combinations(range(len(literal.terms)), 2):
                terms = list(literal.terms)
                terms[first], terms[second] = terms[second], terms[first]
                swapped = Literal(literal.predicate, tuple(terms))
                if (found := self._needs.solution([swapped, *others], way.binding)) is not None:
                    return bound(literal, found), bound(swapped, found)
        return None

    def wrong_type(self, pattern: Literal) -> str | None:
        """A phrase on an argument that is never of the type that the predicate declares."""
        declared = self._model.predicates.get(pattern.predicate, ())
        for term, variable in zip(pattern.terms, declared, strict=False):
            own = self._needs.objects(term).keys()
            if own and own.isdisjoint(self._needs.objects(variable)):
                name = term if isinstance(term, str) else "?" + term.name.lstrip("?")
                return f"{name} is not of type {type_of(variable)}"
        return None


def type_of(variable: Variable) -> str:
    """The types of a variable, for a person."""
    return " or ".join(kind.lstrip(":") for kind in variable.types)


def _literals(
    effect: Iterable[Clause], variables: tuple[Variable, ...] = (), guard: tuple[Formula, ...] = ()
) -> Iterator[tuple[tuple[Variable, ...], tuple[Formula, ...], Literal]]:
    """Each add and delete, with the variables and conditions that it stands under."""
    for clause in effect:
        scope = variables + clause.variables, guard + clause.conditions
        for literal in clause.literals:
            yield *scope, literal
        for choice in clause.choices:
            for branch in choice:
                yield from _literals(branch, *scope)
