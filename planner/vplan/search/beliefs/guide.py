"""How far states and beliefs are from the goal, for an agent that would see everything."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from vplan.search.beliefs.game import Beliefs
from vplan.search.shared.context import Context
from vplan.search.shared.fixpoint import winning
from vplan.search.shared.relaxation import Relaxation
from vplan.search.shared.strategy import Effort
from vplan.search.shared.verdicts import lost_start
from vplan.thresholds import thresholds


class Advice(NamedTuple):
    """A guess at a state's distance, and the actions to try first."""

    distance: int
    helpful: Sequence[str]
    goals_left: int = 0


class Guide:
    """Uses relaxed plans, or true distances once the states are listed. None proves a dead end."""

    def __init__(self, context: Context, beliefs: Beliefs) -> None:
        self._context, self._beliefs, self._explored = context, beliefs, context.explored
        self._distances: dict[int, int] | None = None
        self._advice: dict[tuple[int, bool], Advice | None] = {}
        self._gaps: dict[int, float | None] = {}

    def try_listing(self, transitions: float) -> None:
        """Work out the true distances if the space is that small. May raise `Unsolvable`."""
        context, explored = self._context, self._explored
        if self._distances is not None or explored.space.count_starts() > transitions:
            return
        with context.record.phase("explore"):
            if (states := explored.reachable(explored.initial, transitions)) is None:
                return
        distances = winning(explored, states, context.options.strong).distance
        for state in explored.initial:
            if state not in distances:
                raise lost_start(context, state)
        self._distances, self._advice, self._gaps = distances, {}, {}

    def blame_a_start(self) -> None:
        """Raise `Unsolvable` if it is quickly seen that even seeing everything would not help."""
        beliefs = self._beliefs
        beliefs.sets.effort = Effort(math.inf)
        self.try_listing(thresholds().guide_transitions / 8)
        for belief in beliefs.dead.intersection(beliefs.start.values()):
            if self.advice(state := beliefs.sets.pick(beliefs.members[belief])) is None:
                raise lost_start(self._context, state)

    @cached_property
    def _relaxation(self) -> Relaxation | None:
        task = self._explored.space.task
        return Relaxation(task) if task else None

    def advice(self, state: int, in_turn: bool = False) -> Advice | None:
        """For one state. If `in_turn`, it looks only as far as the first goal atom that is false.

        Branches that each see to one thing at a time meet again, so the plan's size adds up over
        the things, and does not multiply.
        """
        if (state, in_turn) not in self._advice:
            self._advice[state, in_turn] = self._advise(state, in_turn)
        return self._advice[state, in_turn]

    def _advise(self, state: int, in_turn: bool) -> Advice | None:
        explored, distances = self._explored, self._distances
        if distances is not None:
            if (own := distances.get(state)) is None:
                return None
            nearer = [
                action
                for action in explored.actions(state)
                if any(distances.get(n, own) < own for n in explored.successors(state, action))
            ]
            return Advice(own, nearer)
        task, atoms = explored.space.task, explored.states[state]
        if self._relaxation is None or task is None:
            return Advice(0, ())
        self._beliefs.sets.effort.spend(3 + len(task.actions) / 200)
        goals = task.goal[0] if task.goal and in_turn else ()
        met = next((n for n, atom in enumerate(goals) if atom not in atoms), len(goals))
        steps = self._relaxation.plan(atoms, goals[: met + 1] if met < len(goals) else None)
        if steps is None:
            return None
        return Advice(len(steps), list(dict.fromkeys(s.action for s in steps)), len(goals) - met)

    def distance(self, belief: int) -> int | None:
        """For a belief, going by one of its states."""
        beliefs = self._beliefs
        if beliefs.is_goal(belief):
            return 0
        if belief in beliefs.dead:
            return None
        advice = self.advice(beliefs.sets.pick(beliefs.members[belief]))
        return None if advice is None else advice.distance

    def gap(self, belief: int) -> float | None:
        """For a belief: its states' mean distance if that is known, or else what they lack."""
        if belief not in self._gaps:
            states, distances = self._beliefs.members[belief], self._distances
            if distances is None or not isinstance(states, frozenset):
                self._gaps[belief] = self._beliefs.sets.shortfall(states)
            elif states <= distances.keys():
                self._gaps[belief] = sum(map(distances.__getitem__, states)) / len(states)
            else:
                self._gaps[belief] = None
        return self._gaps[belief]
