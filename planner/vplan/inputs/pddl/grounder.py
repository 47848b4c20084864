"""From a model to a ground task. What never changes is compiled away."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from vplan.errors import InputError, TooLargeError
from vplan.inputs.pddl.instantiate import Instantiator
from vplan.inputs.pddl.joins import UNIT, Joiner, Row
from vplan.inputs.pddl.model import Model, Place, Rule, conjuncts, nowhere, polarities, written
from vplan.space.conditions import Condition, Index, disjuncts
from vplan.space.facts import Fact, fact_name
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
        self._open: dict[str, dict[Row, None]] = {}
        for fact in model.open_facts:
            if fact[1:] not in model.facts.get(fact[0], ()):
                self._open.setdefault(fact[0], {})[fact[1:]] = None
        writes = {(w.predicate, w.positive) for s in model.schemas for w in written(s.effect)}
        derived = {rule.predicate for rule in model.rules}
        self._possible = {
            name: model.facts.get(name, {}) | self._open.get(name, {})
            for name in model.predicates
            if (name, True) not in writes and name not in derived
        }
        self._constant = {
            name: model.facts.get(name, {})
            for name in self._possible
            if (name, False) not in writes
        }
        self._exact = self._constant.keys() - self._open.keys()
        joiner = Joiner(model.members(), self._possible, self._exact)
        self._ground = Instantiator(joiner, self._constant, self._open)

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
            self._ground.atoms, starts, actions, goal, strata, observable, self._constant, is_fact
        )

    def _derive_constants(self, rules: list[Rule]) -> list[Rule]:
        """Work out the derived predicates that read only constants. Return the other rules."""
        reads = [(rule.predicate, used) for rule in rules for used, _ in polarities(rule.body)]
        fixed = {rule.predicate for rule in rules}
        known = self._exact | {"="}
        while moving := {head for head, used in reads if used not in fixed | known} & fixed:
            fixed -= moving
        for name in fixed:
            self._possible[name] = self._constant[name] = {}
        self._exact |= fixed
        grown = True
        while grown:
            grown = False
            for rule in (rule for rule in rules if rule.predicate in fixed):
                rows, before = self._constant[rule.predicate], len(self._constant[rule.predicate])
                rows.update(dict.fromkeys(self._instances(rule)[0]))
                grown |= len(rows) > before and any(used == rule.predicate for _, used in reads)
        return [rule for rule in rules if rule.predicate not in fixed]

    def _instances(self, rule: Rule) -> tuple[Sequence[Row], list[Condition]]:
        with _naming(f"the derived predicate '{rule.predicate}'", rule.place):
            table, bodies = self._ground.solve(UNIT, rule.parameters, conjuncts(rule.body))
        return table.rows, bodies

    def _stratum(self, rules: list[Rule]) -> Stratum:
        entries: list[tuple[Condition, int]] = []
        for rule in rules:
            numbers = self._ground.numbers(rule.predicate)
            for row, body in zip(*self._instances(rule), strict=True):
                head = numbers[row]
                entries += [(option, head) for option in disjuncts(body)]
        heads = {rule.predicate for rule in rules}
        recursive = any(used in heads for rule in rules for used, _ in polarities(rule.body))
        return Stratum(Index(entries), recursive)

    def _starts(self) -> Starts:
        model, numbers = self._model, self._ground.numbers
        certain = frozenset(
            numbers(name)[row]
            for name, rows in model.facts.items()
            if name not in self._constant
            for row in rows
        )
        open_atoms = {
            (name, *row): numbers(name)[row] for name, rows in self._open.items() for row in rows
        }
        starts = Starts(certain, open_atoms, model.constraints)
        with _naming(":init", model.init_place):
            if not starts.count:
                raise InputError("no state satisfies :init", *model.init_place())
        return starts

    def _actions(self) -> dict[str, Action]:
        actions: dict[str, Action] = {}
        for schema in self._model.schemas:
            with _naming(f"the action '{schema.name}'", schema.place):
                table, preconditions = self._ground.solve(
                    UNIT, schema.parameters, conjuncts(schema.precondition)
                )
                if len(actions) + len(table.rows) > MAX_ACTIONS:
                    raise TooLargeError(
                        f"takes the ground actions past the limit of {MAX_ACTIONS:,}"
                    )
                effects = self._ground.effects(schema.effect, table)
            senses = [
                zip(
                    [fact_name((atom.predicate, *row)) for row in table.select(atom.terms)],
                    self._ground.conditions(atom, table),
                    strict=True,
                )
                for atom in schema.senses
            ]
            for row, precondition, effect, *sensed in zip(
                table.rows, preconditions, effects, *senses, strict=True
            ):
                if (name := fact_name((schema.name, *row))) in actions:
                    raise InputError(f"the action {name} is defined twice", *schema.place())
                actions[name] = Action(precondition, effect, tuple(sorted(dict(sensed).items())))
        return actions

    def _observable(self) -> Iterator[Fact]:
        for clause in self._model.observable or ():
            with _naming(":observable", nowhere):
                table, _ = self._ground.solve(UNIT, clause.variables, ())
            for atom in clause.literals:
                yield from ((atom.predicate, *row) for row in table.select(atom.terms))
