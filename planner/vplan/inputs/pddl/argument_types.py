"""Warn of arguments that do not have their predicate's type. Such an atom is usually a slip."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby
from operator import itemgetter

from vplan.inputs.pddl.functions import values
from vplan.inputs.pddl.instance import InstanceReader
from vplan.inputs.pddl.model import Model, Term, Variable
from vplan.inputs.pddl.terms import Terms


class ArgumentTypes:
    """Checks that need all the objects, and so come after both files are read."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._members = model.members()
        self._ranges: dict[tuple[str, ...], set[str]] = {}

    def _range(self, variable: Variable) -> set[str]:
        if variable.types not in self._ranges:
            self._ranges[variable.types] = set(values(variable, self._members))
        return self._ranges[variable.types]

    def _may_fit(self, term: Term, wanted: Variable) -> bool:
        """A variable of a wider type is common, and fits for some of its objects."""
        if isinstance(term, str):
            return term in self._range(wanted)
        above = self._model.closure
        return (
            not set(term.types).isdisjoint(above(wanted.types))
            or not set(wanted.types).isdisjoint(above(term.types))
            or not self._range(term).isdisjoint(self._range(wanted))
        )

    def check_expressions(self, reader: Terms) -> None:
        """Preconditions, effects, rules and the goal."""
        for function, term, node in reader.assigned:
            wanted = self._model.predicates[function][-1]
            if not self._range(wanted) >= ({term} if isinstance(term, str) else self._range(term)):
                cause = f"the values of '{function}' are of type {_types(wanted)}"
                raise reader.source.error(f"{cause}, but this {_is(term, wanted)}", node, 2)
        for (name, position, term), place in reader.arguments.items():
            wanted = self._model.predicates[name][position]
            if not self._may_fit(term, wanted):
                shown = term if isinstance(term, str) else term.name
                cause = f"'{name}' is given the argument '{shown}', which {_is(term, wanted)}"
                reader.source.warn(cause, *place)

    def check_facts(self, reader: InstanceReader) -> None:
        """What :init states, and what it leaves open."""
        model = self._model
        opened: dict[str, list[tuple[str, ...]]] = {}
        for name, facts in groupby(model.open_facts, itemgetter(0)):
            opened.setdefault(name, []).extend(facts)
        self._check_rows(reader, model.facts, 0)
        self._check_rows(reader, opened, 1)

    def _check_rows(
        self, reader: InstanceReader, rows: Mapping[str, Collection[Sequence[str]]], skip: int
    ) -> None:
        for name in rows:
            signature = self._model.predicates[name]
            for position, wanted in enumerate(signature):
                if strays := self._strays(map(itemgetter(skip + position), rows[name]), wanted):
                    stray = min(strays)
                    place = reader.place_of(name, position, stray)
                    if name in self._model.functions and wanted is signature[-1]:
                        cause = f":init gives '{name}' the value '{stray}', which"
                        raise reader.source.error(f"{cause} {_is(stray, wanted)}", *place)
                    cause = f":init gives '{name}' the argument '{stray}', which"
                    reader.source.warn(f"{cause} {_is(stray, wanted)}", *place)

    def _strays(self, names: Iterable[str], wanted: Variable) -> set[str]:
        everything = len(self._range(wanted)) == len(self._model.objects)
        return set() if everything else set(names) - self._range(wanted)


def _types(variable: Variable) -> str:
    return " or ".join(variable.types)


def _is(term: Term, wanted: Variable) -> str:
    if isinstance(term, str):
        return f"is not of type {_types(wanted)}"
    return f"is of type {_types(term)}, not {_types(wanted)}"
