"""List the states that an uncertain :init allows, each as its true open atoms.

Independent groups of constraints are solved apart. Inside a group, a long ``oneof`` of atoms is
branched on directly, so that a state costs its true atoms and not the whole list. A SAT solver
lists the models of what is left.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, product
from typing import NamedTuple

from vplan.errors import TooLargeError
from vplan.sat.cnf import Clause, Cnf
from vplan.space.facts import Fact, Uncertain
from vplan.thresholds import thresholds

MAX_INITIAL_STATES = 1_000_000


Model = tuple[int, ...]


def initial_states(
    constraints: Iterable[Uncertain], open_atoms: Mapping[Fact, int]
) -> list[tuple[int, ...]]:
    """Every assignment to the open atoms. Other facts in the constraints count as true."""
    translation = _Translation(open_atoms)
    for constraint in constraints:
        translation.insist(constraint)
    atoms = [0, *open_atoms.values()]
    factors = []
    for part in _independent(translation):
        factors.append(list(islice(_models(part, len(open_atoms)), MAX_INITIAL_STATES + 1)))
        if not factors[-1]:
            return []
        if math.prod(map(len, factors)) > MAX_INITIAL_STATES:
            raise _too_many()
    named = [[tuple(map(atoms.__getitem__, model)) for model in factor] for factor in factors]
    return [tuple(chain.from_iterable(models)) for models in product(*named)]


def _too_many() -> TooLargeError:
    return TooLargeError(f"allows more initial states than the limit of {MAX_INITIAL_STATES:,}")


class _Translation:
    """Clauses and exactly-one groups. Each new variable is defined by the open atoms."""

    def __init__(self, open_atoms: Mapping[Fact, int]) -> None:
        self._variables = {fact: variable for variable, fact in enumerate(open_atoms, 1)}
        self.cnf = Cnf(len(open_atoms))
        self.groups: list[list[int]] = []
        self._true = 0

    def insist(self, formula: Uncertain | Fact) -> None:
        if not isinstance(formula, Uncertain) or formula.kind == "not":
            self.cnf.add(self._literal(formula))
        elif formula.kind == "and":
            for part in formula.parts:
                self.insist(part)
        elif formula.kind == "or":
            self.cnf.add(*map(self._literal, formula.parts))
        else:
            self.groups.append(self._distinct(formula))

    def _distinct(self, formula: Uncertain) -> list[int]:
        """The literals of a formula's parts. A part that is written twice counts once."""
        parts = {repr(p) if isinstance(p, Uncertain) else p: p for p in formula.parts}
        return [self._literal(part) for part in parts.values()]

    def _literal(self, formula: Uncertain | Fact) -> int:
        if not isinstance(formula, Uncertain):
            if formula not in self._variables and not self._true:
                self._true = -self._any([])
            return self._variables.get(formula, self._true)
        parts = self._distinct(formula)
        if formula.kind == "oneof":
            earlier, twice = self._any([]), []
            for part in parts:
                twice.append(-self._any([-earlier, -part]))
                earlier = self._any([earlier, part])
            return -self._any([-earlier, *twice])
        if formula.kind == "not":
            return -parts[0]
        return self._any(parts) if formula.kind == "or" else -self._any([-p for p in parts])

    def _any(self, literals: list[int]) -> int:
        gate = self.cnf.new()
        self.cnf.add(-gate, *literals)
        self.cnf.extend((-literal, gate) for literal in literals)
        return gate


class _Part(NamedTuple):
    variables: list[int]
    clauses: list[Clause]
    groups: list[list[int]]


def _independent(translation: _Translation) -> list[_Part]:
    leader = list(range(translation.cnf.top + 1))

    def find(literal: int) -> int:
        variable = abs(literal)
        while leader[variable] != variable:
            leader[variable] = leader[leader[variable]]
            variable = leader[variable]
        return variable

    for literals in chain(translation.cnf.clauses, translation.groups):
        for literal in literals[1:]:
            leader[find(literal)] = find(literals[0])
    parts: dict[int, _Part] = defaultdict(lambda: _Part([], [], []))
    for variable in range(1, len(leader)):
        parts[find(variable)].variables.append(variable)
    for clause in translation.cnf.clauses:
        parts[find(clause[0]) if clause else 0].clauses.append(clause)
    for group in translation.groups:
        parts[find(group[0]) if group else 0].groups.append(group)
    return list(parts.values())


def _models(part: _Part, atoms: int) -> Iterator[Model]:
    """The true atoms of each model. The variables up to `atoms` are atoms."""
    branched: list[list[int]] = []
    group_of: dict[int, int] = {}
    others = Cnf(max(part.variables, default=0))
    for group in sorted(part.groups, key=len, reverse=True):
        alone = len(part.groups) == 1 and not part.clauses
        plain = all(0 < literal <= atoms and literal not in group_of for literal in group)
        combinations = math.prod(map(len, branched)) * len(group)
        if plain and (
            alone or (len(group) >= thresholds().long_oneof and combinations <= MAX_INITIAL_STATES)
        ):
            group_of.update(dict.fromkeys(group, len(branched)))
            branched.append(group)
        else:
            others.exactly_one(group)
    free = [v for v in part.variables if v <= atoms and v not in group_of]
    # A clause with a negated branch atom is satisfied, and is skipped, until that atom is chosen.
    woken_by: dict[int, list[tuple[Model, frozenset[int], Model]]] = defaultdict(list)
    for clause in chain(part.clauses, others.clauses):
        needed = tuple(-literal for literal in clause if -literal in group_of)
        escapes = frozenset(literal for literal in clause if literal in group_of)
        rest = tuple(literal for literal in clause if abs(literal) not in group_of)
        woken_by[needed[0] if needed else 0].append((needed, escapes, rest))
    solved: dict[tuple[Model, ...], list[Model]] = {}
    for choice in product(*branched):
        left = tuple(
            rest
            for atom in (0, *choice)
            for needed, escapes, rest in woken_by.get(atom, ())
            if escapes.isdisjoint(choice) and all(other in choice for other in needed)
        )
        if left not in solved:
            solved[left] = _solve(left, free)
        yield from (choice + model for model in solved[left])


def _solve(clauses: Sequence[Model], atoms: list[int]) -> list[Model]:
    if not all(clauses):
        return []
    mentioned = {abs(literal) for clause in clauses for literal in clause}
    loose = [[(), (atom,)] for atom in atoms if atom not in mentioned]
    models = _by_solver(clauses, [atom for atom in atoms if atom in mentioned]) if clauses else [()]
    if len(models) * 2 ** len(loose) > MAX_INITIAL_STATES:
        raise _too_many()
    return [tuple(chain.from_iterable(parts)) for parts in product(models, *loose)]


def _by_solver(clauses: Sequence[Model], atoms: list[int]) -> list[Model]:
    """clasp enumerates without blocking clauses, so each model costs about the same."""
    from vplan.sat.clasp import all_models

    models = all_models(clauses, atoms, MAX_INITIAL_STATES)
    if models is None:
        raise _too_many()
    return sorted(models)
