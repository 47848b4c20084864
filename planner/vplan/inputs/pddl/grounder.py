"""From a model to a ground task. What never changes is compiled away."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, groupby, repeat
from operator import itemgetter

from vplan.errors import InputError, TooLargeError
from vplan.inputs.pddl.atoms import AtomTable
from vplan.inputs.pddl.instantiate import Instantiator
from vplan.inputs.pddl.joins import Joiner
from vplan.inputs.pddl.model import (
    Model,
    Place,
    Rule,
    Schema,
    conjuncts,
    nowhere,
    polarities,
    written,
)
from vplan.inputs.pddl.tables import UNIT, Columns, Objects, RowSet, Table
from vplan.space.conditions import Condition, Index, disjuncts
from vplan.space.facts import Fact
from vplan.space.starts import Starts
from vplan.space.task import Action, Stratum, Task

MAX_ACTIONS = 1_000_000


@contextmanager
def _naming(subject: str, place: Place) -> Iterator[None]:
    """Say what it is that has passed a limit."""
    try:
        yield
    except TooLargeError as error:
        raise TooLargeError(f"{subject} {error.cause}", *place()) from None


def ground(model: Model) -> Task:
    """Ground a model."""
    return _Grounder(model).task()


class _Grounder:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._objects = Objects(model.objects)
        self._atoms = AtomTable(self._objects)
        self._stated = {
            name: self._objects.columns(model.facts.get(name, ()), len(signature))
            for name, signature in model.predicates.items()
        }
        self._open = self._open_facts()
        writes = {(w.predicate, w.positive) for s in model.schemas for w in written(s.effect)}
        derived = {rule.predicate for rule in model.rules}
        open_rows = {name: self._arguments(facts) for name, facts in self._open.items()}
        self._possible = {
            name: RowSet(len(rows.columns), rows)
            for name, rows in self._stated.items()
            if (name, True) not in writes and name not in derived
        }
        for name in open_rows.keys() & self._possible.keys():
            self._possible[name].add(open_rows[name])
        self._constant = {
            name: model.facts.get(name, {})
            for name in self._possible
            if (name, False) not in writes
        }
        self._exact = self._constant.keys() - self._open.keys()
        self._open_rows = open_rows
        hidden = {
            name: RowSet(len(rows.columns), rows)
            for name, rows in open_rows.items()
            if name in self._constant
        }
        joiner = Joiner(self._objects, model.members(), self._possible, self._exact)
        self._ground = Instantiator(joiner, self._atoms, self._constant, hidden)

    def _open_facts(self) -> dict[str, list[Fact]]:
        """By predicate, the facts that :init leaves open and does not also state."""
        found: dict[str, list[Fact]] = {}
        for name, run in groupby(self._model.open_facts, itemgetter(0)):
            facts = list(run)
            if stated := self._model.facts.get(name):
                facts = [fact for fact in facts if fact[1:] not in stated]
            if facts:
                found.setdefault(name, []).extend(facts)
        return found

    def _arguments(self, facts: list[Fact]) -> Columns:
        return self._objects.columns(facts, len(facts[0]), skip=1)

    def task(self) -> Task:
        model = self._model
        changing_rules = [self._derive_constants(rules) for rules in model.strata()]
        starts = self._starts()
        strata = [self._stratum(rules) for rules in changing_rules if rules]
        actions = self._actions()
        with _naming("the goal", model.goal_place):
            [goal] = self._ground.conditions(model.goal, UNIT)
        arity = {name: len(signature) for name, signature in model.predicates.items()}
        objects = model.objects

        def is_fact(fact: Fact) -> bool:
            known = bool(fact) and arity.get(fact[0]) == len(fact) - 1
            return known and all(name in objects for name in fact[1:])

        observable = None if model.observable is None else list(self._observable())
        return Task(
            self._atoms.facts,
            starts,
            actions,
            goal,
            strata,
            observable,
            self._constant,
            is_fact,
            model.start_is_seen,
        )

    def _derive_constants(self, rules: list[Rule]) -> list[Rule]:
        """Work out the derived predicates that read only constants. Return the other rules."""
        reads = [(rule.predicate, used) for rule in rules for used, _ in polarities(rule.body)]
        fixed = {rule.predicate for rule in rules}
        known = self._exact | {"="}
        while moving := {head for head, used in reads if used not in fixed | known} & fixed:
            fixed -= moving
        for name in fixed:
            self._possible[name] = RowSet(len(self._model.predicates[name]))
        self._constant.update({name: {} for name in sorted(fixed)})
        self._exact |= fixed
        grown = True
        while grown:
            grown = False
            for rule in (rule for rule in rules if rule.predicate in fixed):
                rows, before = self._possible[rule.predicate], len(self._possible[rule.predicate])
                rows.add(self._instances(rule)[0].rows)
                grown |= len(rows) > before and any(used == rule.predicate for _, used in reads)
        for name in fixed:
            self._constant[name] = dict.fromkeys(self._objects.named(self._possible[name].rows()))
        return [rule for rule in rules if rule.predicate not in fixed]

    def _instances(self, rule: Rule) -> tuple[Table, list[Condition]]:
        with _naming(f"the derived predicate '{rule.predicate}'", rule.place):
            return self._ground.solve(UNIT, rule.parameters, conjuncts(rule.body))

    def _numbers(self, predicate: str, arguments: Columns) -> list[int]:
        return self._atoms.numbers(self._atoms.column(predicate, arguments))

    def _stratum(self, rules: list[Rule]) -> Stratum:
        entries: list[tuple[Condition, int]] = []
        for rule in rules:
            table, bodies = self._instances(rule)
            for head, body in zip(self._numbers(rule.predicate, table.rows), bodies, strict=True):
                entries += zip(disjuncts(body), repeat(head))
        heads = {rule.predicate for rule in rules}
        recursive = any(used in heads for rule in rules for used, _ in polarities(rule.body))
        return Stratum(Index(entries), recursive)

    def _starts(self) -> Starts:
        model = self._model
        changing = (name for name in model.facts if name not in self._constant)
        certain = frozenset(chain(*(self._numbers(name, self._stated[name]) for name in changing)))
        open_atoms: dict[Fact, int] = {}
        for name, facts in self._open.items():
            open_atoms.update(zip(facts, self._numbers(name, self._open_rows[name]), strict=True))
        starts = Starts(certain, open_atoms, model.constraints)
        with _naming(":init", model.init_place):
            if not starts.count:
                raise InputError("no state satisfies :init", *model.init_place())
        return starts

    def _actions(self) -> dict[str, Action]:
        actions: dict[str, Action] = {}
        uses = Counter(schema.name for schema in self._model.schemas)
        for schema in self._model.schemas:
            with _naming(f"the action '{schema.name}'", schema.place):
                table, preconditions = self._ground.solve(
                    UNIT, schema.parameters, conjuncts(schema.precondition)
                )
                if len(actions) + table.size > MAX_ACTIONS:
                    raise TooLargeError(
                        f"takes the ground actions past the limit of {MAX_ACTIONS:,}"
                    )
                effects = self._ground.effects(schema.effect, table)
            names = self._objects.texts(schema.name, table.rows)
            if uses[schema.name] > 1 and not actions.keys().isdisjoint(names):
                twice = next(name for name in names if name in actions)
                raise InputError(f"the action {twice} is defined twice", *schema.place())
            parts = zip(preconditions, effects, self._senses(schema, table), strict=True)
            actions.update(zip(names, map(partial(tuple.__new__, Action), parts), strict=True))
        return actions

    def _senses(
        self, schema: Schema, table: Table
    ) -> list[tuple[tuple[str, Condition | None], ...]]:
        if not schema.senses:
            return [()] * table.size
        columns = [
            zip(
                self._objects.texts(atom.predicate, self._objects.select(table, atom.terms)),
                self._ground.conditions(atom, table),
                strict=True,
            )
            for atom in schema.senses
        ]
        return [tuple(sorted(dict(row).items())) for row in zip(*columns, strict=True)]

    def _observable(self) -> Iterator[Fact]:
        for clause in self._model.observable or ():
            with _naming(":observable", nowhere):
                table, _ = self._ground.solve(UNIT, clause.variables, ())
            for atom in clause.literals:
                yield from self._objects.named(
                    self._objects.select(table, atom.terms), atom.predicate
                )
