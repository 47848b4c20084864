"""A ground planning task: numbered atoms, and actions over them."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vplan.space.conditions import Atoms, Condition, Index, atoms_read
from vplan.space.effects import NO_EFFECT, Effect, parts
from vplan.space.facts import Fact
from vplan.space.starts import Starts


class Action(NamedTuple):
    """`senses` pairs each atom's name with the condition under which it is true."""

    precondition: Condition
    effect: Effect
    senses: tuple[tuple[str, Condition | None], ...]

    def reads(self) -> Atoms:
        """The atoms that decide whether it applies, what it does and what it senses."""
        conditions = [self.precondition, *(part[0] for part in parts(self.effect))]
        conditions += [test for _, test in self.senses if test]
        return frozenset(atom for condition in conditions for atom in atoms_read(condition))

    def adds(self) -> Atoms:
        """The atoms that it may make true."""
        return frozenset(atom for _, _, adds, _ in parts(self.effect) for atom in adds)


class Stratum(NamedTuple):
    """Rules for derived atoms that read only basic atoms, earlier strata and, if so, this one."""

    rules: Index[int]
    recursive: bool


@dataclass(frozen=True)
class Task:
    """Facts that never change are compiled away; `constant` says which of them are true."""

    atoms: Sequence[Fact]
    starts: Starts
    actions: Mapping[str, Action]
    goal: Condition | None
    strata: Sequence[Stratum]
    observable: Sequence[Fact] | None
    constant: Mapping[str, Mapping[tuple[str, ...], None]]
    is_fact: Callable[[Fact], bool]
    """Whether a predicate and arguments are declared, though they may occur nowhere."""
    start_is_seen: bool = False
    """Whether the agent sees which start it is in, unless it has actions that sense."""

    def senses(self) -> bool:
        """Whether some action senses."""
        return any(action.senses for action in self.actions.values())

    def has_sensing_actions(self) -> bool:
        """Whether some action does nothing but sense."""
        return any(a.senses and a.effect == NO_EFFECT for a in self.actions.values())

    def derived(self) -> Atoms:
        """The atoms that rules derive."""
        return frozenset(atom for stratum in self.strata for _, atom in stratum.rules.entries)

    def always_read(self) -> Atoms:
        """The derived atoms, and the atoms that their rules or the goal read."""
        conditions = [body for stratum in self.strata for body, _ in stratum.rules.entries]
        conditions += [self.goal] if self.goal else []
        return self.derived().union(*map(atoms_read, conditions))

    def untracked(self) -> set[int]:
        """The basic atoms whose values do not follow from the agent's own actions."""
        hidden = set(self.starts.varying)
        depends_on: dict[int, list[int]] = defaultdict(list)
        for action in self.actions.values():
            for condition, certain, adds, deletes in parts(action.effect):
                if not certain:
                    hidden.update(adds, deletes)
                for atom in atoms_read(condition):
                    depends_on[atom] += adds + deletes
        for stratum in self.strata:
            for condition, head in stratum.rules.entries:
                for atom in atoms_read(condition):
                    depends_on[atom].append(head)
        queue = list(hidden)
        for atom in queue:
            spoilt = set(depends_on.get(atom, ())) - hidden
            hidden |= spoilt
            queue += spoilt
        return hidden - self.derived()
