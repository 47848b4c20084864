"""What one action does to a set of states, once the known atoms that it reads are given."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from oxidd.bcdd import BCDDSubstitution
from oxidd.util import BooleanOperator

from vplan.space.conditions import Atoms
from vplan.space.effects import Effect
from vplan.space.symbolic.diagrams import Bdd
from vplan.space.symbolic.variables import Variables
from vplan.thresholds import thresholds


class Transition:
    """Only the atoms that the effect may change are quantified. The precondition plays no part."""

    def __init__(self, variables: Variables, effect: Effect, known: Atoms) -> None:
        self._variables, diagrams = variables, variables.diagrams
        self._added: dict[int, list[Bdd]] = defaultdict(list)
        self._deleted: dict[int, list[Bdd]] = defaultdict(list)
        self._unused: dict[int, Iterator[Bdd]] = {}
        self._coins: list[Bdd] = []
        self._gather(effect, diagrams.true, known)
        self.size = len(self._added) + len(self._deleted)
        self._adds = self._added.keys() - variables.hidden
        self._deletes = self._deleted.keys() - variables.hidden
        values = {}
        for atom in variables.hidden.intersection((*self._added, *self._deleted)):
            stays = variables.now[atom] & ~variables.any_of(self._deleted.get(atom, ()))
            value = variables.any_of([*self._added.get(atom, ()), stays])
            if value != variables.now[atom]:
                values[atom] = value
        self.changes_hidden = bool(values)
        fixed = {a: v.valid() for a, v in values.items() if v in (diagrams.true, diagrams.false)}
        self._fixed_atoms = diagrams.all_of([variables.now[atom] for atom in fixed])
        self._fixed = diagrams.all_of([variables.now[a].equiv(values[a]) for a in fixed])
        self._moved = sorted(values.keys() - fixed, key=variables.level.__getitem__, reverse=True)
        self._first_branches = diagrams.all_of(self._coins)
        self._past = diagrams.all_of([variables.now[a] for a in values]) & self._first_branches
        self._relation = [diagrams.true]
        for atom in self._moved:
            if self._relation[-1].node_count() > thresholds().relation_nodes:
                self._relation.append(diagrams.true)
            self._relation[-1] &= variables.then[atom].equiv(values[atom])
        self.pieces = len(self._relation) if self.changes_hidden else 0
        """How many passes over a set an image takes."""

    def _gather(self, effect: Effect, guard: Bdd, known: Atoms) -> None:
        """Note under which guards each atom is added and deleted."""
        variables = self._variables
        adds, deletes, conditional, choices = effect
        for atoms, guards in (adds, self._added), (deletes, self._deleted):
            for atom in atoms:
                guards[atom].append(guard)
        for condition, inner in conditional.entries if conditional is not None else ():
            if (both := guard & variables.holds(condition, known)).satisfiable():
                self._gather(inner, both, known)
        for choice in choices:
            if (anchor := variables.anchor(choice)) is None:
                continue
            coins, rest = self._unused.setdefault(anchor, iter(variables.coins[anchor])), guard
            for branch in choice[:-1]:
                self._coins.append(coin := next(coins))
                self._gather(branch, rest & coin, known)
                rest &= ~coin
            self._gather(choice[-1], rest, known)

    def known_after(self, known: Atoms) -> Atoms:
        """The known atoms change alike in every state."""
        return known.difference(self._deletes).union(self._adds) if self.size else known

    def image(self, states: Bdd, first_branches: bool = False) -> Bdd:
        """The outcomes: all of them, or just one for each state."""
        if not self.changes_hidden:
            return states
        *pieces, last = self._relation
        for piece in (self._first_branches, *pieces) if first_branches else pieces:
            states &= piece
        states = states.apply_exists(BooleanOperator.AND, last, self._past)
        return (states.substitute(self._to_now) if self._moved else states) & self._fixed

    def sources(self, among: Bdd, targets: Bdd) -> Bdd:
        """Those of some states that have an outcome among the targets."""
        targets = targets.apply_exists(BooleanOperator.AND, self._fixed, self._fixed_atoms)
        if not self._moved:
            return among & targets
        for piece in self._relation:
            among &= piece
        return among.apply_exists(
            BooleanOperator.AND, targets.substitute(self._to_then), self._future
        )

    @cached_property
    def _future(self) -> Bdd:
        then = [self._variables.then[atom] for atom in self._moved]
        return self._variables.diagrams.all_of(then) & self._first_branches

    @cached_property
    def _to_now(self) -> BCDDSubstitution:
        level, now = self._variables.level, self._variables.now
        return Bdd.make_substitution((level[atom] + 1, now[atom]) for atom in self._moved)

    @cached_property
    def _to_then(self) -> BCDDSubstitution:
        level, then = self._variables.level, self._variables.then
        return Bdd.make_substitution((level[atom], then[atom]) for atom in self._moved)
