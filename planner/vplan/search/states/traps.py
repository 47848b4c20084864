"""Learn from dead ends, so that the relaxed plans learn to bring the spare tyre.

A dead state is widened to a trap: a set of lifelines, at least one of which every live state
has. An action that may cut all lifelines then needs one that it does not cut, also in the
relaxation.
"""

from collections import defaultdict
from functools import cached_property

from vplan.search.shared.relaxation import Relaxation
from vplan.search.states.invariants import Outcome, exclusive_groups, plain_outcomes
from vplan.space.conditions import Atoms
from vplan.space.task import Task


class Traps:
    """The traps found so far. Each one makes the relaxation tighter."""

    def __init__(self, task: Task, relaxation: Relaxation) -> None:
        self._task = task
        self._relaxation = relaxation
        self._traps: list[tuple[Atoms, Atoms]] = []  # the atoms that help if true, and if false

    def __len__(self) -> int:
        return len(self._traps)

    def hold(self, state: Atoms, first: int = 0) -> bool:
        """Whether a state is in a known trap, from the `first` on."""
        return any(state.isdisjoint(true) and state >= false for true, false in self._traps[first:])

    def learn(self, dead: Atoms) -> None:
        """Widen a state with no relaxed plan to a trap, and make the actions beware of it."""
        relaxation = self._relaxation
        trap = relaxation.lifelines(dead, self._candidates)
        false = frozenset(atom for atom, fact in relaxation.negations.items() if fact in trap)
        self._traps.append((trap, false))
        without: dict[tuple[Atoms, ...], frozenset[int]] = {}
        for name, outcome in dict.fromkeys(pair for fact in trap for pair in self._cutting[fact]):
            adds, deletes = outcome
            if not trap.isdisjoint([*adds, *relaxation.negated(deletes)]):
                continue
            cut = frozenset([*deletes, *relaxation.negated(adds)])
            needed, refused, _ = self._task.actions[name].precondition
            if not trap.isdisjoint({*needed, *relaxation.negated(refused)} - cut):
                continue
            rivals = tuple(group for atom in needed for group in self._groups.get(atom, ()))
            if rivals not in without:
                without[rivals] = trap.difference(*rivals)
            spared = without[rivals].difference(cut, refused, relaxation.negated(needed))
            relaxation.require(name, spared)

    @cached_property
    def _candidates(self) -> list[int]:
        """The facts that a reachable state can have, derived atoms aside.

        The earlier ones are the likelier to be granted. Those that are easy to get come first, for
        as lifelines they would demand little. Places and their like come last: a trap should
        rather hold in one place whatever else is true, than in several by coincidence.
        """
        relaxation = self._relaxation
        facts = [*relaxation.reachable(self._task.starts.possible), *relaxation.negations.values()]
        return sorted(facts, key=lambda fact: max(map(len, self._groups.get(fact, ())), default=0))

    @cached_property
    def _outcomes(self) -> dict[str, list[Outcome]]:
        return plain_outcomes(self._task)

    @cached_property
    def _cutting(self) -> dict[int, list[tuple[str, Outcome]]]:
        """For each fact, the outcomes that make it false."""
        found = defaultdict(list)
        for name, outcomes in self._outcomes.items():
            for outcome in outcomes:
                for fact in (*outcome[1], *self._relaxation.negated(outcome[0])):
                    found[fact].append((name, outcome))
        return found

    @cached_property
    def _groups(self) -> dict[int, list[Atoms]]:
        return exclusive_groups(self._task, self._outcomes)
