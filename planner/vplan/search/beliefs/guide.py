"""How far the states of a belief are from the goal, for an agent that would see everything."""

from functools import cached_property

from vplan.search.shared.context import Context
from vplan.search.shared.fixpoint import winning
from vplan.search.shared.relaxation import Relaxation
from vplan.search.shared.verdicts import lost_start
from vplan.thresholds import thresholds


class Guide:
    """A distance of None proves a dead end. May raise `Unsolvable` on first use."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._guesses: dict[int, int | None] = {}

    @cached_property
    def _true_distances(self) -> dict[int, int] | None:
        explored = self._context.explored
        with self._context.record.phase("explore"):
            states = explored.reachable(explored.initial, thresholds().guide_transitions)
        if states is None:
            return None
        distances = winning(explored, states, self._context.options.strong).distance
        for state in explored.initial:
            if state not in distances:
                raise lost_start(self._context, state)
        return distances

    @cached_property
    def _relaxation(self) -> Relaxation | None:
        task = self._context.explored.space.task
        return Relaxation(task) if task else None

    def of_state(self, state: int) -> int | None:
        """The distance of one state."""
        if self._true_distances is not None:
            return self._true_distances.get(state)
        if self._relaxation is None:
            return 0
        if state not in self._guesses:
            relaxed = self._relaxation.plan(self._context.explored.states[state])
            self._guesses[state] = None if relaxed is None else len(relaxed)
        return self._guesses[state]

    def of_belief(self, states: frozenset[int]) -> float | None:
        """The mean distance of some states."""
        step = (
            1 if self._true_distances is not None else 1 + len(states) // thresholds().guide_sample
        )
        guesses = list(map(self.of_state, sorted(states)[::step]))
        return None if None in guesses else sum(filter(None, guesses)) / max(1, len(guesses))
