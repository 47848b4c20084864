"""List the states that one part of an uncertain :init allows, each as its true open atoms.

A long ``oneof`` of atoms is branched on directly, so that a state costs its true atoms and not the
whole list. What is left is tried case by case if it is tiny, and otherwise goes to a SAT solver.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice, product

from vplan.errors import TooLargeError
from vplan.space.facts import Fact, Uncertain, distinct_parts
from vplan.thresholds import thresholds

MAX_INITIAL_STATES = 1_000_000


Model = tuple[int, ...]


class NeedsSolver(Exception):
    """The models cannot be listed by hand."""


def models(
    constraints: Sequence[Uncertain | Fact], open_atoms: Mapping[Fact, int], solver: bool
) -> list[Model]:
    """Every assignment to the open atoms. Other facts in the constraints count as true.

    Without the `solver`, this raises `NeedsSolver` unless the listing is quick.
    """
    match constraints:
        case [Uncertain("oneof", parts)] if list(parts) == list(open_atoms):
            return list(zip(open_atoms.values(), strict=True))
    translation = _Translation(open_atoms)
    for constraint in constraints:
        translation.insist(constraint)
    found = list(islice(_models(translation, len(open_atoms), solver), MAX_INITIAL_STATES + 1))
    check_count(len(found))
    atoms = [0, *open_atoms.values()]
    return [tuple(map(atoms.__getitem__, model)) for model in found]


def check_count(states: int) -> None:
    """Refuse to list more states than the limit."""
    if states > MAX_INITIAL_STATES:
        raise TooLargeError(
            f"this needs the initial states one by one, and there are more than the limit of"
            f" {MAX_INITIAL_STATES:,}"
        )


class _Translation:
    """Clauses and exactly-one groups. Each new variable is defined by the open atoms."""

    def __init__(self, open_atoms: Mapping[Fact, int]) -> None:
        self._variables = {fact: variable for variable, fact in enumerate(open_atoms, 1)}
        self.top = len(open_atoms)
        self.clauses: list[Model] = []
        self.groups: list[list[int]] = []
        self._true = 0

    def insist(self, formula: Uncertain | Fact) -> None:
        if not isinstance(formula, Uncertain) or formula.kind == "not":
            self.clauses.append((self._literal(formula),))
        elif formula.kind == "and":
            for part in formula.parts:
                self.insist(part)
        elif formula.kind == "or":
            self.clauses.append(tuple(map(self._literal, formula.parts)))
        else:
            self.groups.append(self._distinct(formula))

    def _distinct(self, formula: Uncertain) -> list[int]:
        return list(map(self._literal, distinct_parts(formula)))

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
        gate = self.top = self.top + 1
        self.clauses.append((-gate, *literals))
        self.clauses += [(-literal, gate) for literal in literals]
        return gate

    def exactly_one(self, literals: list[int]) -> None:
        """As clauses: a ladder of gates, each saying that an earlier literal is true."""
        self.clauses.append(tuple(literals))
        earlier = literals[:1]
        for position, literal in enumerate(literals[1:], 2):
            self.clauses += [(-other, -literal) for other in earlier]
            earlier.append(literal)
            if len(earlier) > 4 and position < len(literals):
                earlier = [self._any(earlier)]


def _models(part: _Translation, atoms: int, solver: bool) -> Iterator[Model]:
    """The true atoms of each model. The variables up to `atoms` are atoms."""
    branched: list[list[int]] = []
    group_of: dict[int, int] = {}
    alone = len(part.groups) == 1 and not part.clauses
    for group in sorted(part.groups, key=len, reverse=True):
        plain = all(0 < literal <= atoms and literal not in group_of for literal in group)
        combinations = math.prod(map(len, branched)) * len(group)
        if plain and (
            alone or (len(group) >= thresholds().long_oneof and combinations <= MAX_INITIAL_STATES)
        ):
            group_of.update(dict.fromkeys(group, len(branched)))
            branched.append(group)
        else:
            part.exactly_one(group)
    free = [atom for atom in range(1, atoms + 1) if atom not in group_of]
    # A clause with a negated branch atom is satisfied, and is skipped, until that atom is chosen.
    woken_by: dict[int, list[tuple[frozenset[int], frozenset[int], Model]]] = defaultdict(list)
    for clause in part.clauses:
        needed = frozenset(-literal for literal in clause if -literal in group_of)
        escapes = frozenset(literal for literal in clause if literal in group_of)
        rest = tuple(literal for literal in clause if abs(literal) not in group_of)
        woken_by[min(needed, default=0)].append((needed, escapes, rest))
    solved: dict[tuple[Model, ...], list[Model]] = {}
    for choice in product(*branched):
        woken = [
            rest
            for atom in (0, *choice)
            for needed, escapes, rest in woken_by.get(atom, ())
            if needed.issubset(choice) and escapes.isdisjoint(choice)
        ]
        left = tuple(woken)
        if left not in solved:
            solved[left] = _solve(left, free, solver)
        yield from map(choice.__add__, solved[left])


def _solve(clauses: Sequence[Model], atoms: list[int], solver: bool) -> list[Model]:
    if not all(clauses):
        return []
    mentioned = sorted({abs(literal) for clause in clauses for literal in clause})
    bound = sorted(set(mentioned).intersection(atoms))
    loose = [[(), (atom,)] for atom in sorted(set(atoms).difference(bound))]
    if len(mentioned) + len(loose) <= thresholds().atoms_by_hand:
        found = _by_hand(clauses, mentioned, bound)
    elif solver:
        found = _by_solver(clauses, bound) if clauses else [()]
    else:
        raise NeedsSolver
    check_count(len(found) * 2 ** len(loose))
    return [tuple(chain.from_iterable(parts)) for parts in product(sorted(found), *loose)]


def _by_hand(clauses: Sequence[Model], variables: list[int], atoms: list[int]) -> list[Model]:
    assignments = map(set, product(*((-variable, variable) for variable in variables)))
    return [
        tuple(atom for atom in atoms if atom in true)
        for true in assignments
        if not any(map(true.isdisjoint, clauses))
    ]


def _by_solver(clauses: Sequence[Model], atoms: list[int]) -> list[Model]:
    """clasp enumerates without blocking clauses, so each model costs about the same."""
    from vplan.sat.clasp import all_models

    found = all_models(clauses, atoms, MAX_INITIAL_STATES)
    check_count(MAX_INITIAL_STATES + 1 if found is None else 0)
    return found or []
